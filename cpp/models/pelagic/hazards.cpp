#include "models/pelagic/hazards.hpp"

#include <algorithm>

#include "models/pelagic/processes.hpp"

namespace spelagent::pelagic {

void Hazards::set(const Parameters& species, const double* natural_per_year,
                  const double* fishing_per_year, double effort, Day& day) {
    const Ages& ages = species.ages;
    const std::size_t count = ages.assessed();
    const bool has_recruited = ages.has_recruited(day.day_of_year);
    if (effort == effort_ && has_recruited == has_recruited_ &&
        std::equal(natural_per_year, natural_per_year + count, natural_.begin()) &&
        std::equal(fishing_per_year, fishing_per_year + count, fishing_.begin())) {
        return;
    }
    effort_ = effort;
    has_recruited_ = has_recruited;
    std::copy_n(natural_per_year, count, natural_.begin());
    std::copy_n(fishing_per_year, count, fishing_.begin());

    // Those that have yet to recruit are not fished. The year of the first age may begin late, and
    // its rates then act over the days that are left.
    const double top = *std::max_element(fishing_per_year, fishing_per_year + count);
    if (ages.by_year_class) day.natural[0] = natural_per_year[0] / kDaysPerYear;
    for (std::size_t age = 0; age < count; ++age) {
        const double days = ages.days_exposed(age);
        const bool is_there = age > 0 || has_recruited;
        const double fishing =
            species.selectivity == Selectivity::length ? top : fishing_per_year[age];
        day.natural[ages.first_class() + age] = natural_per_year[age] / days;
        day.fishing[ages.first_class() + age] = is_there ? effort * fishing / days : 0.0;
    }
    work_out_adult_chances(species, day);
    day.top_fishing = effort * top / kDaysPerYear;
}

}  // namespace spelagent::pelagic
