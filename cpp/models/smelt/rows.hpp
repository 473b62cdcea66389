#pragma once

#include <cstddef>

#include "core/blocks.hpp"

namespace spelagent::smelt {

// Calls body(row) for every row, and for the padding that follows, many at a time.
template <class Body>
void for_each_row(const Hardware& hardware, std::size_t rows, const Body& body) {
    for_each_block(hardware, rows, [&](const Block& block) SPEL_LAMBDA {
        for_lanes(block.first, block.first + block.size, body);
    });
}

}  // namespace spelagent::smelt
