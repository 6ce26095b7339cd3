/* The AVX2 and AVX-512 paths, for GCC and Clang on x86-64.
 *
 * Counting and finding ones are vector loops. The tANS loops are bound by table look-ups,
 * so both paths share one scalar build of them with BMI2. */
#include "scan.h"
#include "tans.h"

#if BZ_X86
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define AVX512 __attribute__((target("avx512f,avx512bw,avx2,bmi,bmi2,popcnt")))
#define NIBBLE_WEIGHTS _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4)

AVX2 BZ_INLINE __m256i load256(const uint8_t *p) { return _mm256_loadu_si256((const void *)p); }

AVX2 static uint64_t count_avx2(const uint8_t *data, const uint8_t *earlier, unsigned shift,
                                size_t size) {
    const __m256i table = _mm256_broadcastsi128_si256(NIBBLE_WEIGHTS);
    const __m256i nibble = _mm256_set1_epi8(15), own = _mm256_set1_epi8((char)(0xFF >> shift));
    const __m256i right = _mm256_set1_epi64x(shift), left = _mm256_set1_epi64x(8 - shift);
    __m256i sums = _mm256_setzero_si256();
    for (size_t at = 0; at < size; at += 32) {
        __m256i x = load256(data + at);
        if (earlier) {
            x ^= _mm256_srlv_epi64(load256(earlier + at), right) & own;
            x ^= _mm256_sllv_epi64(load256(earlier + at - 1), left) & ~own;
        }
        __m256i low = _mm256_shuffle_epi8(table, x & nibble);
        __m256i high = _mm256_shuffle_epi8(table, _mm256_srli_epi64(x, 4) & nibble);
        sums += _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
    }
    return (uint64_t)(sums[0] + sums[1] + sums[2] + sums[3]);
}

AVX512 static uint64_t count_avx512(const uint8_t *data, const uint8_t *earlier, unsigned shift,
                                    size_t size) {
    const __m512i table = _mm512_broadcast_i32x4(NIBBLE_WEIGHTS);
    const __m512i nibble = _mm512_set1_epi8(15), own = _mm512_set1_epi8((char)(0xFF >> shift));
    const __m512i right = _mm512_set1_epi64(shift), left = _mm512_set1_epi64(8 - shift);
    __m512i sums = _mm512_setzero_si512();
    for (size_t at = 0; at < size; at += 64) {
        __m512i x = _mm512_loadu_si512(data + at);
        if (earlier) {
            __m512i near = _mm512_srlv_epi64(_mm512_loadu_si512(earlier + at), right);
            __m512i far = _mm512_sllv_epi64(_mm512_loadu_si512(earlier + at - 1), left);
            x ^= _mm512_ternarylogic_epi64(own, near, far, 0xCA); /* own ? near : far */
        }
        __m512i low = _mm512_shuffle_epi8(table, x & nibble);
        __m512i high = _mm512_shuffle_epi8(table, _mm512_srli_epi64(x, 4) & nibble);
        sums += _mm512_sad_epu8(_mm512_add_epi8(low, high), _mm512_setzero_si512());
    }
    return (uint64_t)_mm512_reduce_add_epi64(sums);
}

AVX2 BZ_INLINE uint64_t zero_bytes(const uint8_t *p) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load256(p), _mm256_setzero_si256()));
}

AVX2 BZ_INLINE uint64_t nonzero_avx2(const uint8_t *p) {
    return ~(zero_bytes(p) | zero_bytes(p + 32) << 32);
}

AVX512 BZ_INLINE uint64_t nonzero_avx512(const uint8_t *p) {
    __m512i x = _mm512_loadu_si512(p);
    return _mm512_test_epi8_mask(x, x);
}

BZ_FIND_ONES(AVX2, find_avx2, nonzero_avx2)
BZ_FIND_ONES(AVX512, find_avx512, nonzero_avx512)
BZ_TANS_LOOPS(AVX2, bmi2)

static const Path avx2 = {"avx2", count_avx2, find_avx2, BZ_TANS_ENTRIES(bmi2)};
static const Path avx512 = {"avx512", count_avx512, find_avx512, BZ_TANS_ENTRIES(bmi2)};

const Path *bz_best_path(int level) {
    __builtin_cpu_init();
    if (level < 1 || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
        !__builtin_cpu_supports("bmi2"))
        return &bz_portable;
    return level >= 2 && __builtin_cpu_supports("avx512bw") ? &avx512 : &avx2;
}
#endif
