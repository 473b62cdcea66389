// One attribute of all agents: an aligned array that views can share.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <memory>
#include <new>
#include <string>
#include <utility>
#include <vector>

#include "core/simd.hpp"
#include "core/values.hpp"

namespace spelagent {

class Agents;

// Consecutive rows, from `begin` up to `end`.
struct Rows {
    std::size_t begin, end;
};

// A column `on_demand` takes no memory until it is set, and reads as its blank value until then.
// An `optional` column of doubles is one that older checkpoints lack. Their agents get NaN.
enum class Storage { always, on_demand, optional };

// What Agents needs of a column, whatever its type.
class AnyColumn {
  public:
    AnyColumn(Agents& agents, Description description, Storage storage);
    AnyColumn(const AnyColumn&) = delete;
    AnyColumn& operator=(const AnyColumn&) = delete;
    virtual ~AnyColumn() = default;

    const Description& description() const { return description_; }
    const std::shared_ptr<void>& buffer() const { return buffer_; }
    bool is_on_demand() const { return storage_ == Storage::on_demand; }
    bool is_optional() const { return storage_ == Storage::optional; }
    bool is_used() const { return !is_on_demand() || buffer_ != nullptr; }

    virtual Array empty_array() const = 0;
    // Moves to a new buffer, with the first `rows` rows kept and the others blank.
    virtual void reallocate(std::size_t rows, std::size_t capacity) = 0;
    virtual void blank(Rows rows) = 0;
    virtual void move(Rows rows, std::size_t to) = 0;
    virtual void reorder(const std::vector<std::size_t>& order) = 0;
    virtual void append_to(Array& array, const std::vector<Rows>& runs) const = 0;
    virtual void fill_from(const Array& array, const std::vector<Rows>& runs) = 0;
    virtual void restore(const Arrays& state, const std::string& name, std::size_t rows) = 0;
    // For code that serves columns of any type. Neither is for a kernel.
    virtual double number(std::size_t row) const = 0;
    virtual void set_number(std::size_t row, double value) = 0;

  protected:
    std::shared_ptr<void> buffer_;

  private:
    Description description_;
    Storage storage_;
};

template <class T>
class Column final : public AnyColumn {
  public:
    // Vector loops also run over unused rows, which hold `blank`: choose a value that is harmless
    // in arithmetic. A new agent starts with it too.
    Column(Agents& agents, Description description, T blank = T{},
           Storage storage = Storage::always)
        : AnyColumn(agents, std::move(description), storage), blank_(blank) {}

    SPEL_INLINE T* data() const { return data_; }
    SPEL_INLINE T& operator[](std::size_t row) const { return data_[row]; }

    Array empty_array() const override { return std::vector<T>{}; }

    void reallocate(std::size_t rows, std::size_t capacity) override {
        static constexpr std::align_val_t kAlignment{64};
        std::shared_ptr<void> fresh(::operator new(capacity * sizeof(T), kAlignment),
                                    [](void* memory) { ::operator delete(memory, kAlignment); });
        T* values = static_cast<T*>(fresh.get());
        std::copy_n(data_, rows, values);
        std::fill(values + rows, values + capacity, blank_);
        buffer_ = std::move(fresh);
        data_ = values;
    }

    void blank(Rows rows) override { std::fill(data_ + rows.begin, data_ + rows.end, blank_); }

    void move(Rows rows, std::size_t to) override {
        std::memmove(data_ + to, data_ + rows.begin, (rows.end - rows.begin) * sizeof(T));
    }

    void reorder(const std::vector<std::size_t>& order) override {
        const std::vector<T> before(data_, data_ + order.size());
        for (std::size_t row = 0; row < order.size(); ++row) data_[row] = before[order[row]];
    }

    void append_to(Array& array, const std::vector<Rows>& runs) const override {
        auto& values = std::get<std::vector<T>>(array);
        for (const Rows run : runs) {
            if (is_used()) {
                values.insert(values.end(), data_ + run.begin, data_ + run.end);
            } else {
                values.insert(values.end(), run.end - run.begin, blank_);
            }
        }
    }

    void fill_from(const Array& array, const std::vector<Rows>& runs) override {
        const T* next = std::get<std::vector<T>>(array).data();
        for (const Rows run : runs) {
            std::copy_n(next, run.end - run.begin, data_ + run.begin);
            next += run.end - run.begin;
        }
    }

    double number(std::size_t row) const override {
        return static_cast<double>(is_used() ? data_[row] : blank_);
    }
    void set_number(std::size_t row, double value) override { data_[row] = static_cast<T>(value); }

    void restore(const Arrays& state, const std::string& name, std::size_t rows) override {
        std::copy_n(saved<T>(state, name, rows).begin(), rows, data_);
    }

  private:
    T* data_ = nullptr;
    T blank_;
};

}  // namespace spelagent
