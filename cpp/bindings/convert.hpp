// Conversions between Python objects and the engine's values.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <utility>
#include <vector>

#include "core/values.hpp"

namespace spelagent::bindings {

namespace py = pybind11;

template <class T>
using Contiguous = py::array_t<T, py::array::c_style | py::array::forcecast>;

void bind_engine(py::module_& module);
void bind_numerics(py::module_& module);
void bind_replicates(py::module_& module);

template <class T>
Contiguous<T> as_contiguous(const py::handle& values) {
    // NumPy's conversion is slow even when it has nothing to do.
    return Contiguous<T>::check_(values) ? py::reinterpret_borrow<Contiguous<T>>(values)
                                         : values.cast<Contiguous<T>>();
}

template <class T>
std::vector<T> to_vector(const py::handle& values) {
    const auto array = as_contiguous<T>(values);
    return {array.data(), array.data() + array.size()};
}

// A capsule that keeps `value` alive for the arrays that point into it.
template <class T>
std::pair<T*, py::capsule> keep_alive(T value) {
    auto owner = std::make_unique<T>(std::move(value));
    py::capsule capsule(owner.get(), [](void* kept) { delete static_cast<T*>(kept); });
    return {owner.release(), std::move(capsule)};
}

inline py::array to_python(Array array) {
    return std::visit(
        [](auto& values) {
            const auto [kept, capsule] = keep_alive(std::move(values));
            return py::array(static_cast<py::ssize_t>(kept->size()), kept->data(), capsule);
        },
        array);
}

inline py::dict to_python(Arrays arrays) {
    py::dict converted;
    for (auto& [name, array] : arrays) converted[py::str(name)] = to_python(std::move(array));
    return converted;
}

inline py::dict to_python(const Description& description) {
    return py::dict(py::arg("name") = description.name, py::arg("unit") = description.unit,
                    py::arg("meaning") = description.meaning,
                    py::arg("labels") = py::tuple(py::cast(description.labels)));
}

inline Arrays to_arrays(const py::dict& arrays) {
    Arrays converted;
    for (const auto& [name, values] : arrays) {
        Array& array = converted[name.cast<std::string>()];
        if (py::isinstance<py::array_t<std::int64_t>>(values)) {
            array = to_vector<std::int64_t>(values);
        } else if (py::isinstance<py::array_t<std::int32_t>>(values)) {
            array = to_vector<std::int32_t>(values);
        } else if (py::isinstance<py::array_t<float>>(values)) {
            array = to_vector<float>(values);
        } else {
            array = to_vector<double>(values);
        }
    }
    return converted;
}

// Arrays of any shape are flattened, row by row. None is left out.
inline Settings to_settings(const py::dict& values) {
    Settings settings;
    for (const auto& [name, value] : values) {
        if (py::isinstance<py::str>(value)) {
            settings.set_text(name.cast<std::string>(), value.cast<std::string>());
        } else if (py::isinstance<py::float_>(value) || py::isinstance<py::int_>(value)) {
            settings.set(name.cast<std::string>(), {value.cast<double>()});
        } else if (!value.is_none()) {
            settings.set(name.cast<std::string>(), to_vector<double>(value));
        }
    }
    return settings;
}

}  // namespace spelagent::bindings
