/* An adaptive binary range coder. Each context's counter votes, and learned weights mix the votes.
 * Every call takes the value to encode and returns it, or, when decoding, returns what it read. */
#ifndef BZ_MIXER_H
#define BZ_MIXER_H

#include "kernels.h"

enum { CONTEXTS = 5, HINTS = 2, TRUST_LEVELS = 4, WEIGHT_SETS = 16 };

typedef struct {
    Stream *stream;
    uint32_t low, high, code;
    uint32_t *counters;
    unsigned counter_bits;
    bool failed;
    int64_t weights[WEIGHT_SETS][CONTEXTS * TRUST_LEVELS + HINTS];
} Mixer;

BZ_INLINE uint32_t join(uint32_t hash, uint64_t value) {
    return (uint32_t)((value + ((uint64_t)hash << 32 | hash) + 1) * UINT64_C(0x9E3779B97F4A7C15) >>
                      32);
}

BZ_INLINE uint64_t at_most(uint64_t value, uint64_t limit) {
    return value < limit ? value : limit;
}

BZ_INLINE int64_t clamp(int64_t value, int64_t limit) {
    return value < -limit ? -limit : value > limit ? limit : value;
}

/* About 256 log2(x), for x > 0. */
BZ_INLINE int32_t scaled_log(uint64_t x) {
    unsigned whole = floor_log2(x);
    uint32_t part = (uint32_t)(x << (63 - whole) >> 55) & 255;
    return (int32_t)(256 * whole + part + (part * (256 - part) * 88 >> 16));
}

/* Sizes the counter table for this many items. On failure there is nothing to close. */
bool mixer_open(Mixer *m, Stream *stream, uint64_t items);
bool mixer_close(Mixer *m);

unsigned mix_bit(Mixer *m, unsigned bit, const uint32_t contexts[CONTEXTS], uint32_t node,
                 unsigned set, const int32_t hints[HINTS]);

/* A number from 1 up. guess is a likely value, or 0; streak counts its recent successes.
 * The last context is made from the guess. Uses weight sets first_set to first_set + 5. */
uint64_t mix_number(Mixer *m, uint64_t value, const uint32_t contexts[CONTEXTS - 1], uint64_t guess,
                    unsigned streak, unsigned first_set);

#endif
