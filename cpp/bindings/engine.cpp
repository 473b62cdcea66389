// One Python class serves every model.
#include "core/engine.hpp"

#include <algorithm>
#include <atomic>
#include <memory>
#include <stdexcept>
#include <string>

#include "bindings/convert.hpp"
#include "core/yearly.hpp"
#include "model_list.hpp"

#define SPEL_DECLARE_MODEL(model)                                  \
    namespace spelagent::model {                                   \
    std::unique_ptr<Engine> make_engine(const Settings& settings); \
    }
SPELAGENT_FOR_EACH_MODEL(SPEL_DECLARE_MODEL)

namespace spelagent::bindings {
namespace {

std::unique_ptr<Engine> make_engine(const std::string& name, const Settings& settings) {
#define SPEL_MAKE_MODEL(model) \
    if (name == #model) return model::make_engine(settings);
    SPELAGENT_FOR_EACH_MODEL(SPEL_MAKE_MODEL)
    throw std::invalid_argument("no engine is named '" + name + "'");
}

struct Handle {
    std::unique_ptr<Engine> engine;
    std::atomic<bool> in_use{false};
};

// Sole use of an engine for one call. The GIL cannot give that, as a run releases it.
class Claim {
  public:
    explicit Claim(Handle& handle) : handle_(handle) {
        if (handle.in_use.exchange(true)) {
            throw std::runtime_error(
                "this model is in use by another thread. Give each thread a model of its own.");
        }
    }
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim() { handle_.in_use = false; }
    Engine& operator*() const { return *handle_.engine; }

  private:
    Handle& handle_;
};

// Turns a function of an engine into a method that claims the engine first.
template <class Result, class... Arguments>
auto claiming(Result (*function)(Engine&, Arguments...)) {
    return [function](Handle& handle, Arguments... arguments) {
        return function(*Claim(handle), arguments...);
    };
}

void set_hardware(Engine& engine, const std::string& simd, int threads) {
    engine.hardware = {simd_named(simd), std::max(threads, 1)};
}

void set_forcing(Engine& engine, const std::string& name, const py::handle& rows, bool repeats,
                 std::int64_t steps_per_row) {
    engine.forcings().at(name)->set(to_vector<double>(rows), repeats, steps_per_row);
}

void start(Engine& engine, std::int64_t step, const py::dict& initial) {
    const Settings settings = to_settings(initial);
    const py::gil_scoped_release unlocked;
    engine.step = step;
    engine.start(settings);
}

std::int64_t run(Engine& engine, std::int64_t steps, const py::dict& held) {
    for (const auto& [name, forcing] : engine.forcings()) forcing->release();
    for (const auto& [name, row] : held) {
        engine.forcings()
            .at(name.cast<std::string>())
            ->hold(py::isinstance<py::float_>(row) ? std::vector{row.cast<double>()}
                                                   : to_vector<double>(row));
    }
    const py::gil_scoped_release unlocked;
    return engine.run(steps);
}

py::dict call(Engine& engine, const std::string& function, const py::dict& arguments) {
    engine.detach_from_views();
    return to_python(engine.call(function, to_settings(arguments)));
}

py::dict describe_agents(Engine& engine) {
    py::dict populations;
    for (const auto& [name, agents] : engine.populations()) {
        py::list attributes;
        for (const Attribute& attribute : agents->attributes()) {
            py::dict described = to_python(attribute.description);
            described["stored"] = attribute.column != nullptr && attribute.column->is_used();
            described["on_demand"] =
                attribute.column != nullptr && attribute.column->is_on_demand();
            described["dtype"] = to_python(attribute.empty_array()).dtype();
            attributes.append(described);
        }
        populations[py::str(name)] = attributes;
    }
    return populations;
}

// Straight into NumPy's memory, since a process may ask for it in every step.
py::array derived_numbers(Agents& agents, const Attribute& attribute) {
    agents.unpack();
    py::array_t<double> values(static_cast<py::ssize_t>(agents.living()));
    double* next = values.mutable_data();
    for (const Rows run : agents.living_runs()) {
        attribute.derive(run, next);
        next += run.end - run.begin;
    }
    return std::move(values);
}

// Gaps are worth closing only for a caller who will not copy the values anyway.
py::array attribute_of_living(Engine& engine, const std::string& population,
                              const std::string& name, bool closes_gaps) {
    Agents& agents = *engine.populations().at(population);
    const Attribute& attribute = agents.attribute(name);
    if (attribute.derive && attribute.description.labels.empty()) {
        return derived_numbers(agents, attribute);
    }
    Array values = attribute.empty_array();
    const bool is_stored = attribute.column != nullptr && attribute.column->is_used();
    if (!is_stored || (agents.has_gaps() && !closes_gaps) || agents.living() == 0) {
        agents.unpack();
        attribute.append_to(values, agents.living_runs());
        return to_python(std::move(values));
    }
    agents.pack(*attribute.column);
    return std::visit(
        [&](const auto& empty) {
            const auto [buffer, capsule] = keep_alive(attribute.column->buffer());
            const auto* first = static_cast<decltype(empty.data())>(buffer->get());
            return py::array(static_cast<py::ssize_t>(agents.living()), first + agents.first_row(),
                             capsule);
        },
        values);
}

bool set_attribute(Engine& engine, const std::vector<std::string>& populations,
                   const std::string& name, const py::handle& given) {
    const auto values = as_contiguous<double>(given);
    return engine.set_attribute(populations, name, values.data(),
                                static_cast<std::size_t>(values.size()));
}

py::dict describe_logs(Engine& engine) {
    py::dict logs;
    for (const auto& [name, log] : engine.logs()) {
        py::list outputs;
        for (std::size_t i = 0; i < log->width(); ++i) {
            py::dict described = to_python(log->descriptions()[i]);
            described["is_flow"] = log->yearly()[i] == Yearly::sum;
            outputs.append(described);
        }
        logs[py::str(name)] = outputs;
    }
    return logs;
}

py::array log_values(Engine& engine, const std::string& name, std::size_t last) {
    const Log& log = *engine.logs().at(name);
    const std::size_t rows = last > 0 ? std::min(last, log.rows()) : log.rows();
    py::array_t<double> values({rows, log.width()});
    std::copy(log.values().end() - values.size(), log.values().end(), values.mutable_data());
    return std::move(values);
}

// Hands the rows over without a copy, and leaves the log empty.
py::array take_log(Engine& engine, const std::string& name) {
    Log& log = *engine.logs().at(name);
    const std::size_t rows = log.rows();
    const auto [kept, capsule] = keep_alive(log.take());
    return py::array_t<double>({rows, log.width()}, kept->data(), capsule);
}

void close_years(Engine& engine, const std::string& log, const std::vector<std::size_t>& columns,
                 const std::vector<std::int64_t>& new_years) {
    engine.close_years(log, columns, new_years);
}

py::dict closed_years(Engine& engine) {
    py::dict tables;
    for (const auto& [name, closed] : engine.closed_years()) {
        tables[py::str(name)] =
            py::array_t<double>({closed.years(), closed.width()}, closed.values().data());
    }
    return tables;
}

// All that `describe_logs` says, as one text, which is far quicker to make and to compare.
py::bytes log_signature(Engine& engine) {
    std::string text;
    for (const auto& [name, log] : engine.logs()) {
        text.append(name).push_back('\n');
        for (std::size_t i = 0; i < log->width(); ++i) {
            const Description& output = log->descriptions()[i];
            text.append(output.name).append("\t").append(output.unit).append("\t");
            text.append(output.meaning).append(log->yearly()[i] == Yearly::sum ? "+" : "=");
            for (const std::string& label : output.labels) text.append(label).push_back('\t');
        }
    }
    return text;
}

// Year y has the rows from bounds[y] up to bounds[y + 1].
py::array yearly(const Contiguous<double>& log, const std::vector<std::size_t>& bounds,
                 const std::vector<std::size_t>& columns, const std::vector<bool>& is_flow,
                 const std::string& simd) {
    const Simd path = simd_named(simd);
    const auto rows = static_cast<std::size_t>(log.shape(0));
    const auto width = static_cast<std::size_t>(log.shape(1));
    const auto is_outside = [width](std::size_t column) { return column >= width; };
    if (bounds.empty() || !std::is_sorted(bounds.begin(), bounds.end()) || bounds.back() > rows ||
        is_flow.size() != columns.size() ||
        std::any_of(columns.begin(), columns.end(), is_outside)) {
        throw py::value_error("the years or columns are outside the log");
    }
    py::array_t<double> table({bounds.size() - 1, columns.size()});
    double* out = table.mutable_data();
    const double* values = log.data();
    {
        const py::gil_scoped_release unlocked;
        for (std::size_t year = 0; year + 1 < bounds.size(); ++year) {
            const YearOfLog steps{values + bounds[year] * width, bounds[year + 1] - bounds[year],
                                  width};
            steps.sum_up(columns, is_flow, path, out + year * columns.size());
        }
    }
    return std::move(table);
}

void move_snapshots(Engine& engine, py::list& into) {
    for (auto& [name, waiting] : engine.snapshots()) {
        const std::size_t rows = waiting.rows();
        if (rows == 0) continue;
        Arrays columns = waiting.take();
        // Memory may have run out part-way through the last snapshot.
        for (auto& [column, array] : columns) {
            std::visit([rows](auto& values) { values.resize(rows); }, array);
        }
        into.append(py::make_tuple(name, to_python(std::move(columns))));
    }
}

}  // namespace

void bind_engine(py::module_& module) {
    using Name = const std::string&;
    module.def("yearly", yearly);
    py::class_<Handle>(module, "Engine")
        .def(py::init([](Name name, const py::dict& settings, std::uint64_t seed) {
            auto handle = std::make_unique<Handle>();
            handle->engine = make_engine(name, to_settings(settings));
            handle->engine->seed = seed;
            return handle;
        }))
        .def("set_hardware", claiming(set_hardware))
        .def("set_forcing", claiming(set_forcing), py::arg("name"), py::arg("rows"),
             py::arg("repeats"), py::arg("steps_per_row") = 1)
        .def("start", claiming(start))
        .def("run", claiming(run))
        .def("expect_steps",
             claiming(+[](Engine& engine, std::int64_t steps) { engine.expect_steps(steps); }))
        .def("call", claiming(call))
        .def("replicates", claiming(+[](Engine& engine, const py::dict& given) {
                 const Settings settings = to_settings(given);
                 const py::gil_scoped_release unlocked;
                 return engine.replicates(settings);
             }))
        .def("step", claiming(+[](Engine& engine) { return engine.step; }))
        .def("stop_reason", claiming(+[](Engine& engine) { return engine.stop_reason(); }))
        .def("describe_agents", claiming(describe_agents))
        .def("living", claiming(+[](Engine& engine, Name population) {
                 return engine.populations().at(population)->living();
             }))
        .def("agent_bytes", claiming(+[](Engine& engine, Name population) {
                 return engine.populations().at(population)->bytes();
             }))
        .def("attribute", claiming(attribute_of_living), py::arg("population"), py::arg("name"),
             py::arg("closes_gaps") = false)
        .def("set_attribute", claiming(set_attribute))
        .def("describe_logs", claiming(describe_logs))
        .def("log", claiming(log_values), py::arg("name"), py::arg("last") = 0)
        .def("take_log", claiming(take_log))
        .def("close_years", claiming(close_years))
        .def("closed_years", claiming(closed_years))
        .def("log_signature", claiming(log_signature))
        .def("clear_logs", claiming(+[](Engine& engine) { engine.clear_logs(); }))
        .def("record_agents", claiming(+[](Engine& engine, std::int64_t every,
                                           const std::vector<std::string>& names) {
                 engine.record_agents(every, names);
             }))
        .def("move_snapshots", claiming(move_snapshots))
        .def("save", claiming(+[](Engine& engine) { return to_python(engine.save()); }))
        .def("restore", claiming(+[](Engine& engine, const py::dict& state, Name stop_reason) {
                 engine.restore(to_arrays(state), stop_reason);
             }));
}

}  // namespace spelagent::bindings
