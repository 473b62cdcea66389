// The arrays that replicates return are handed to NumPy, and not copied.
#include "core/replicates.hpp"

#include <algorithm>
#include <string>

#include "bindings/convert.hpp"

namespace spelagent::bindings {
namespace {

// Several years go in one call, since short calls would keep threads waiting for the GIL.
py::list advance(Replicates& replicates, const std::vector<py::dict>& given) {
    std::vector<Settings> years(given.size());
    std::transform(given.begin(), given.end(), years.begin(), to_settings);
    std::vector<Arrays> outputs(years.size());
    {
        const py::gil_scoped_release unlocked;
        for (std::size_t k = 0; k < years.size(); ++k) outputs[k] = replicates.advance(years[k]);
    }
    py::list converted;
    for (Arrays& year : outputs) converted.append(to_python(std::move(year)));
    return converted;
}

}  // namespace

// Python lets one thread at a time use them.
void bind_replicates(py::module_& module) {
    py::class_<Replicates>(module, "Replicates")
        .def("set_hardware",
             [](Replicates& replicates, const std::string& simd, int threads) {
                 replicates.hardware = {simd_named(simd), std::max(threads, 1)};
             })
        .def("numbers",
             [](Replicates& replicates) { return to_python(Array{replicates.numbers()}); })
        .def("advance", advance)
        .def("save", [](Replicates& replicates) { return to_python(replicates.save()); })
        .def("restore", [](Replicates& replicates, const py::dict& state) {
            replicates.restore(to_arrays(state));
        });
}

}  // namespace spelagent::bindings
