#include "bindings/convert.hpp"
#include "core/agents.hpp"
#include "core/blocks.hpp"

namespace py = pybind11;

PYBIND11_MODULE(_core, module) {
    module.doc() = "The engine. Private: use spelagent.Model.";
    spelagent::release_threads_before_fork();

    // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes this signature
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            if (thrown) std::rethrow_exception(thrown);
        } catch (const spelagent::InputError& error) {
            py::set_error(py::module_::import("spelagent.errors").attr("InputError"),
                          (std::string(error.what()) + ".").c_str());
        }
    });

    module.attr("MOST_AGENTS") = spelagent::kMostAgents;
    module.def("available_simd", &spelagent::available_simd);
    module.def("available_threads", &spelagent::available_threads);
    module.def("has_openmp", &spelagent::has_openmp);
    spelagent::bindings::bind_replicates(module);
    spelagent::bindings::bind_engine(module);
    spelagent::bindings::bind_numerics(module);
}
