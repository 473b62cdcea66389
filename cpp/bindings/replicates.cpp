// The arrays that replicates return are handed to NumPy, and not copied.
#include "core/replicates.hpp"

#include <algorithm>
#include <string>

#include "bindings/convert.hpp"

namespace spelagent::bindings {
namespace {

py::dict advance(Replicates& replicates, const py::dict& given) {
    const Settings year = to_settings(given);
    Arrays outputs;
    {
        const py::gil_scoped_release unlocked;
        outputs = replicates.advance(year);
    }
    return to_python(std::move(outputs));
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
