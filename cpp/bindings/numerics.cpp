// Random numbers, elementary functions and shared biology for Python, with the same bits on every
// platform.
#include <algorithm>
#include <cstdint>
#include <string>

#include "bindings/convert.hpp"
#include "biology/embryo.hpp"
#include "biology/recruitment.hpp"
#include "core/draws.hpp"
#include "core/math.hpp"
#include "core/random.hpp"

namespace spelagent::bindings {
namespace {

py::array binomial(const py::handle& trials, const py::handle& chances, const py::handle& draws,
                   const std::string& simd) {
    const auto n = to_vector<double>(trials);
    const auto p = to_vector<double>(chances);
    const auto bits = to_vector<std::uint32_t>(draws);
    if (p.size() != n.size() || bits.size() != n.size()) throw py::value_error("unequal lengths");
    std::vector<double> drawn(n.size());
    for (std::size_t first = 0; first < n.size(); first += kBlock) {
        const std::size_t size = std::min(kBlock, n.size() - first);
        Scratch<double> block_n{}, block_p{}, block_drawn{};
        Scratch<std::uint32_t> block_bits{};
        std::copy_n(&n[first], size, block_n.values);
        std::copy_n(&p[first], size, block_p.values);
        std::copy_n(&bits[first], size, block_bits.values);
        draw_binomials(simd_named(simd), size, block_n.values, block_p, block_bits, block_drawn);
        std::copy_n(block_drawn.values, size, &drawn[first]);
    }
    return to_python(Array{std::move(drawn)});
}

template <class In, class Out>
auto elementwise(Out (*function)(In)) {
    return [function](const py::handle& arguments) {
        std::vector<double> values;
        for (const In argument : to_vector<In>(arguments)) values.push_back(function(argument));
        return to_python(Array{std::move(values)});
    };
}

// Managers' forecasts call these on every replicate and age, so they are vectorised.
template <double (*Function)(double)>
py::array vectorised(const py::handle& arguments) {
    static const Simd widest = simd_named(available_simd().back());
    const auto given = as_contiguous<double>(arguments);
    py::array_t<double> values(given.size());
    const double* const from = given.data();
    double* const to = values.mutable_data();
    const auto size = static_cast<std::size_t>(given.size());
    run_vectorised(widest, [&]() SPEL_LAMBDA {
        SPEL_VECTOR_LOOP
        for (std::size_t i = 0; i < size; ++i) to[i] = Function(from[i]);
    });
    return std::move(values);
}

// The egg's energy, and the ages and lengths from spawning to birth; None if it cannot hatch.
py::object embryo(double p_Am, double v, double p_M, double k_J, double kappa, double E_G,
                  double E_Hb, double f) {
    const biology::Embryo solved({p_Am, v, p_M, k_J, kappa, E_G}, f);
    const auto L_b = solved.length_at_birth(E_Hb);
    if (!L_b) return py::none();
    auto growth = solved.growth(*L_b);
    growth.L.back() = *L_b;
    const auto array = [](const auto& curve) { return py::array(curve.size(), curve.data()); };
    return py::make_tuple(solved.egg_energy(*L_b), array(growth.age), array(growth.L));
}

// For each of `count` ids in turn, the first bits under every seed.
py::array bits_by_seed(const py::handle& seeds, std::int64_t step, std::uint32_t purpose,
                       std::uint32_t repeat, std::int64_t count) {
    const auto keys = to_vector<std::uint64_t>(seeds);
    std::vector<std::int64_t> bits;
    for (std::int64_t id = 0; id < count; ++id) {
        for (const auto seed : keys) bits.push_back(Stream(seed, step, purpose, repeat)(id).first);
    }
    return to_python(Array{std::move(bits)});
}

double expected_recruits(std::int32_t curve, double uncrowded, double maximum) {
    return biology::expected_recruits(static_cast<biology::Curve>(curve), uncrowded, maximum);
}

}  // namespace

void bind_numerics(py::module_& module) {
    using Pair = std::pair<std::uint32_t, std::uint32_t>;
    module.def("threefry", [](Pair key, Pair counter) {
        const RandomBits bits = threefry({key.first, key.second}, {counter.first, counter.second});
        return Pair{bits.first, bits.second};
    });
    module.def("random_bits", [](std::uint64_t seed, std::int64_t step, std::uint32_t purpose,
                                 std::uint32_t repeat, std::int64_t id) {
        const RandomBits bits = Stream(seed, step, purpose, repeat)(id);
        return Pair{bits.first, bits.second};
    });
    module.def("bits_by_seed", &bits_by_seed);
    module.def("binomial", &binomial);
    module.def("embryo", &embryo);
    module.def("expected_recruits", py::vectorize(expected_recruits));
    module.def("uniform", elementwise(+[](std::uint32_t bits) { return uniform(bits); }));
    module.def("normal", elementwise(+[](std::uint32_t bits) { return normal(bits); }));
    module.def("exp", &vectorised<math::exp>);
    module.def("expm1", &vectorised<math::expm1>);
    module.def("log", &vectorised<math::log>);
    module.def("log1p", elementwise(+[](double x) { return math::log1p(x); }));
    module.def("cbrt", elementwise(+[](double x) { return math::cbrt(x); }));
}

}  // namespace spelagent::bindings
