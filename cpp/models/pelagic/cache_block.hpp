// What a process works on: a block of agents, small enough to stay in the cache all day.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/blocks.hpp"
#include "models/pelagic/cohorts.hpp"
#include "models/pelagic/day.hpp"
#include "models/pelagic/totals.hpp"

namespace spelagent::pelagic {

// Agent i of the block is in row first + i. A day's age classes are those at its start.
struct CacheBlock {
    Cohorts& fish;
    const Parameters& species;
    const Day& day;
    Totals& totals;
    Simd simd;
    std::size_t first, size;
    std::size_t oldest_young;   // before it there are only adults
    std::size_t first_young;    // the same, in whole half groups
    std::size_t end_of_adults;  // from here on there are none
    ByClass<Rows> age_classes;
    Scratch<double> stage;      // as doubles, since loops of one width vectorise best
    Scratch<double> inverse_L;  // [1/cm], from growth; it saves later processes a division

    SPEL_INLINE CacheBlock(Cohorts& cohorts, const Parameters& parameters, const Day& today,
                           const Block& rows, Totals& block_totals, Simd path)
        : fish(cohorts),
          species(parameters),
          day(today),
          totals(block_totals),
          simd(path),
          first(rows.first),
          size(rows.size) {
        oldest_young = first_lane(
            size, [&](std::size_t i) SPEL_LAMBDA { return fish.stage[first + i] != kAdult; });
        end_of_adults = end_of_lanes(
            size, [&](std::size_t i) SPEL_LAMBDA { return fish.stage[first + i] == kAdult; });
        for_lanes(0, size, [&](std::size_t i) SPEL_LAMBDA { stage[i] = fish.stage[first + i]; });
        first_young =
            oldest_young < size ? oldest_young - oldest_young % kHalfGroup : group_ceil(size);

        const std::int32_t* const ages = &fish.age[first];
        std::size_t begin = std::min(std::max(fish.first_row(), first) - first, size);
        for (std::size_t age = totals.classes - 1; age > 0; --age) {
            const std::int32_t from_day = day.lowest_age[age];
            const auto* end = std::partition_point(
                ages + begin, ages + size, [=](std::int32_t days) { return days >= from_day; });
            age_classes[age] = {begin, static_cast<std::size_t>(end - ages)};
            begin = age_classes[age].end;
        }
        age_classes[0] = {begin, size};
    }

    // The published scheme keeps its order of addition, and so its bits.
    template <std::size_t N, class Terms>
    SPEL_INLINE std::array<double, N> sums(std::size_t begin, std::size_t end,
                                           const Terms& terms) const {
        if (species.scheme == Scheme::published) return lane_sums<N, 8>(begin, end, terms);
        return lane_sums<N, 4>(begin, end, terms);
    }

    // Sums terms(i, inside) over the juveniles and over the adults of each age class, and hands
    // each result to record(group, sums).
    template <std::size_t N, class Terms, class Record>
    SPEL_INLINE void sum_by_group(const Terms& terms, const Record& record) const {
        sum_ranges<N>(age_classes.data(), totals.classes, terms, record);
    }

    // The same for sums that no table needs by age. They may all be recorded in the first class.
    template <std::size_t N, class Terms, class Record>
    SPEL_INLINE void sum_by_stage(const Terms& terms, const Record& record) const {
        const Rows all{0, size};
        const bool by_age = species.scheme == Scheme::published;
        sum_ranges<N>(by_age ? age_classes.data() : &all, by_age ? totals.classes : 1, terms,
                      record);
    }

    template <std::size_t N, class Terms, class Record>
    SPEL_INLINE void sum_ranges(const Rows* ranges, std::size_t count, const Terms& terms,
                                const Record& record) const {
        for (std::size_t k = 0; k < count; ++k) {
            for (const Stage wanted : {kJuvenile, kAdult}) {
                auto [begin, end] = ranges[k];
                if (wanted == kAdult) {
                    end = std::min(end, end_of_adults);
                } else {
                    begin = std::max(begin, oldest_young);
                }
                if (begin >= end) continue;
                const auto of_stage = [&](std::size_t i, double inside) SPEL_LAMBDA {
                    return terms(i, is(i, wanted) ? inside : 0.0);
                };
                record(totals.group(wanted, k), sums<N>(begin, end, of_stage));
            }
        }
    }

    SPEL_INLINE bool is(std::size_t i, Stage wanted) const {
        return stage[i] == static_cast<double>(wanted);
    }

    std::size_t class_of(std::size_t i) const {
        std::size_t age_class = 0;
        while (i < age_classes[age_class].begin) ++age_class;
        return age_class;
    }

    // The dead age too, which keeps the rows sorted by age until they are removed.
    SPEL_INLINE void begin_growing() {
        for_lanes(0, size, [&](std::size_t i) SPEL_LAMBDA {
            fish.age[first + i] += 1;
            fish.p_A[first + i] = 0.0F;
        });
    }

    // Returns whether any of the eggs survived it.
    bool hatch(std::size_t i) {
        const std::size_t row = first + i;
        const double hatched = std::ceil(day.hatching_share * fish.count[row]);
        if (hatched == 0.0) {
            kill(i, Fate::removed);
            return false;
        }
        totals.recruits += hatched;
        totals.eggs_died += fish.count[row] - hatched;
        stage[i] = fish.stage[row] = kJuvenile;
        fish.count[row] = fish.first_count[row] = hatched;
        fish.L_b[row] = fish.L[row];
        return true;
    }

    void reach_puberty(std::size_t i) {
        const std::size_t row = first + i;
        stage[i] = fish.stage[row] = kAdult;
        end_of_adults = std::max(end_of_adults, i + 1);
        fish.E_H[row] = fish.E_Hp[row];
        fish.puberty_age[row] = fish.age[row];
    }

    // Ends agent i, and records whatever fish or eggs it still had.
    SPEL_NOINLINE void kill(std::size_t i, Fate fate) const {
        const std::size_t row = first + i;
        if (fish.stage[row] == kEgg) {
            (fate == Fate::starved ? totals.eggs_starved : totals.eggs_died) += fish.count[row];
        } else {
            Group& group = totals.group(static_cast<Stage>(fish.stage[row]), class_of(i));
            const Cause cause = fate == Fate::starved ? kStarved : kRemoved;
            group.deaths[cause] += fish.count[row];
            group.dead_weight[cause] += fish.count[row] * fish.weight(species, row);
        }
        fish.count[row] = 0.0;
        fish.kill(row, fate);
    }
};

// All of a stock's agents, cut into blocks.
class CacheBlocks {
  public:
    CacheBlocks(Cohorts& fish, const Parameters& species, const Day& day, const Hardware& hardware)
        : fish_(fish), species_(species), day_(day), hardware_(hardware) {}

    // Calls processes(block) for every block, perhaps on several threads, and adds up their totals.
    template <class Processes>
    Totals& each(const Processes& processes) {
        totals_.resize(std::max<std::size_t>(count_blocks(fish_.rows()), 1));
        if (fish_.rows() == 0) totals_[0].clear(species_.ages.classes());
        for_each_block(hardware_, fish_.rows(), [&](const Block& rows) SPEL_LAMBDA {
            Totals& totals = totals_[rows.index];
            totals.clear(species_.ages.classes());
            CacheBlock block(fish_, species_, day_, rows, totals, hardware_.simd);
            processes(block);
        });
        for (std::size_t i = 1; i < totals_.size(); ++i) {
            run_vectorised(hardware_.simd, [&]() SPEL_LAMBDA { totals_[0].add(totals_[i]); });
        }
        return totals_[0];
    }

  private:
    Cohorts& fish_;
    const Parameters& species_;
    const Day& day_;
    const Hardware& hardware_;
    std::vector<Totals> totals_;  // of each block
};

}  // namespace spelagent::pelagic
