/* Counts pairs of successive gaps by size class, and phrases of gaps that came before. */
#include "kernels.h"

size_t bz_gap_pairs(const uint64_t *positions, size_t count, const uint64_t *bounds, size_t phrase,
                    uint64_t pairs[BZ_BINS * BZ_BINS]) {
    uint32_t seen[4096] = {0};
    uint64_t hash = 0;
    size_t repeats = 0;
    const unsigned step = (unsigned)((63 + phrase) / phrase); /* older gaps shift out */
    unsigned before = 0;
    for (size_t i = 1; i < count; i++) {
        uint64_t gap = positions[i] - positions[i - 1] - 1;
        unsigned bin = 0;
        for (unsigned j = 0; j < BZ_BINS - 1; j++) bin += gap >= bounds[j];
        if (i > 1) pairs[before * BZ_BINS + bin]++;
        before = bin;
        hash = (hash << (step - 1) << 1) + (gap + 1) * UINT64_C(0x9E3779B97F4A7C15);
        uint64_t key = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
        repeats += seen[key >> 52] == (uint32_t)(key >> 20);
        seen[key >> 52] = (uint32_t)(key >> 20);
    }
    return repeats;
}
