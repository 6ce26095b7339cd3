/* Builds the tANS tables from an alphabet, and the weight-then-rank order of 16-bit words. */
#include "tans.h"

WordEntry bz_word_entry[65536];
uint16_t bz_word_at[65536];

/* A part is a stretch of one weight class whose size is a power of two, so its rank bits are exact.
 */
static uint32_t part_base[BZ_PARTS + 1], part_bits[BZ_PARTS + 1];

void bz_init_words(void) {
    uint32_t next_index[17];
    uint32_t next_part[17];
    uint32_t index = 0;
    uint32_t part = 0;
    for (uint32_t k = 0, members = 1; k <= 16; members = members * (16 - k) / (k + 1), k++) {
        next_index[k] = index;
        next_part[k] = part;
        for (unsigned bits = 14; bits-- > 0;) {
            if (!(members >> bits & 1)) continue;
            part_base[part] = index;
            part_bits[part++] = bits;
            index += 1u << bits;
        }
    }
    part_base[BZ_PARTS] = 0;
    part_bits[BZ_PARTS] = 16;
    for (uint32_t value = 0; value < 65536; value++) {
        unsigned k = weight_of(value);
        index = next_index[k]++;
        part = next_part[k];
        if (index == part_base[part] + (1u << part_bits[part])) part = ++next_part[k];
        uint8_t bytes[2] = {(uint8_t)(value >> 8), (uint8_t)value};
        memcpy(&bz_word_at[index], bytes, 2);
        bz_word_entry[bz_word_at[index]] =
            (WordEntry){(uint16_t)(part * sizeof(Symbol)), (uint16_t)index};
    }
}

/* Deals the states out evenly: state_of lists each symbol's states in turn, ascending. */
static void spread(Alphabet alphabet, uint16_t state_of[BZ_STATES]) {
    uint16_t first[BZ_STATES + 1] = {0};
    size_t at = 0;
    for (unsigned s = 0; s < alphabet.symbols; s++) {
        for (uint32_t i = 0, slots = alphabet.slots[s]; i < slots; i++) {
            state_of[at] = (uint16_t)((2 * i + 1) * (BZ_STATES / 2) / slots);
            first[state_of[at++] + 1]++;
        }
    }
    for (size_t key = 1; key < BZ_STATES; key++) first[key] += first[key - 1];
    for (at = 0; at < BZ_STATES; at++) state_of[at] = first[state_of[at]]++;
}

static void build_encoder(Encoder *e, Alphabet alphabet, unsigned shift) {
    spread(alphabet, e->next);
    for (size_t i = 0; i < BZ_STATES; i++) e->next[i] += BZ_STATES;
    e->escape = alphabet.symbols - 1;
    e->shift = shift;
    uint32_t at = 0;
    for (unsigned s = 0; s < alphabet.symbols; at += alphabet.slots[s++]) {
        uint32_t slots = alphabet.slots[s];
        if (slots == 0) continue;
        uint32_t most = 12 - floor_log2(slots);
        e->symbol[s] =
            (Symbol){(most << 16) - (slots << most), at - slots, part_base[s], part_bits[s]};
    }
    for (unsigned s = 0; s < e->escape; s++)
        if (alphabet.slots[s] == 0) e->symbol[s] = e->symbol[e->escape];
}

static void build_decoder(Decoder *d, Alphabet alphabet, bool for_words, unsigned shift) {
    uint16_t state_of[BZ_STATES];
    spread(alphabet, state_of);
    d->escape = alphabet.symbols - 1;
    d->shift = shift;
    const uint16_t *state = state_of;
    for (unsigned s = 0; s < alphabet.symbols; s++) {
        for (uint32_t slots = alphabet.slots[s], x = slots; x < 2 * slots; x++, state++) {
            unsigned bits = 12 - floor_log2(x);
            d->step[*state] = (Step){(uint8_t)(bits + part_bits[s]), (uint8_t)bits,
                                     (uint16_t)((x << bits) - BZ_STATES)};
            d->base[*state] = (uint16_t)(for_words ? part_base[s] : s);
        }
    }
}

uint8_t *bz_words_encode(Alphabet alphabet, const uint8_t *data, uint64_t bits, uint8_t *end) {
    Encoder e;
    build_encoder(&e, alphabet, 0);
    return bz_path->words_encode(&e, data, bits, end);
}

bool bz_words_decode(Alphabet alphabet, const uint8_t *code, size_t size, uint64_t bits,
                     uint8_t *out) {
    Decoder d;
    build_decoder(&d, alphabet, true, 0);
    return bz_path->words_decode(&d, code, size, bits, out);
}

uint8_t *bz_gaps_encode(Alphabet alphabet, unsigned shift, const uint64_t *positions, size_t count,
                        uint8_t *start, uint8_t *end) {
    Encoder e;
    build_encoder(&e, alphabet, shift);
    return bz_path->gaps_encode(&e, positions, count, start, end);
}

bool bz_gaps_decode(Alphabet alphabet, unsigned shift, const uint8_t *code, size_t size,
                    uint64_t span, uint64_t *out, size_t count) {
    Decoder d;
    build_decoder(&d, alphabet, false, shift);
    return bz_path->gaps_decode(&d, code, size, span, out, count);
}
