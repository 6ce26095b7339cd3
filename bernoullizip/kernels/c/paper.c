/* The block method for blocks of up to 64 bits, driven by a weight code's tables. */
#include "kernels.h"

static uint64_t choose[65][66]; /* choose[k][l] = C(l, k), and a sentinel at l = 65 */
static uint8_t first_place[33][512];

/* A rank's length and its three bits after the first: enough to start the search near its end. */
BZ_INLINE unsigned rank_class(uint64_t rank) {
    if (rank < 16) return (unsigned)rank;
    unsigned drop = floor_log2(rank) - 3;
    return 8 * drop + (unsigned)(rank >> drop);
}

void bz_init_paper(void) {
    for (unsigned l = 0; l <= 64; l++) {
        choose[0][l] = 1;
        for (unsigned k = 1; k <= l; k++) choose[k][l] = choose[k - 1][l - 1] + choose[k][l - 1];
    }
    for (unsigned k = 1; k <= 32; k++) {
        choose[k][65] = UINT64_MAX;
        unsigned place = 0;
        for (unsigned c = 0; c < 480; c++) {
            uint64_t least = c < 16 ? c : (uint64_t)(8 + c % 8) << (c / 8 - 1);
            while (choose[k][place + 1] <= least) place++;
            first_place[k][c] = (uint8_t)place;
        }
    }
}

/* Complementing reverses the order, so only words with at most 32 ones are ever walked. */
BZ_INLINE uint64_t rank_of(uint64_t word, unsigned block, unsigned weight) {
    bool dense = 2 * weight > block;
    if (dense) word ^= UINT64_MAX >> (64 - block);
    uint64_t rank = 0;
    for (unsigned i = 1; word; i++, word &= word - 1) rank += choose[i][lowest_one(word)];
    return dense ? choose[weight][block] - 1 - rank : rank;
}

BZ_INLINE uint64_t word_of(uint64_t rank, unsigned block, unsigned weight) {
    uint64_t word = 0;
    if (2 * weight > block) {
        word = UINT64_MAX >> (64 - block);
        rank = choose[weight][block] - 1 - rank;
        weight = block - weight;
    }
    for (; weight; weight--) {
        const uint64_t *column = choose[weight];
        unsigned place = first_place[weight][rank_class(rank)];
        place += column[place + 1] <= rank;
        while (column[place + 1] <= rank) place++;
        rank -= column[place];
        word ^= UINT64_C(1) << place;
    }
    return word;
}

/* The 64 bits from bit at on. */
BZ_INLINE uint64_t peek(const uint8_t *data, size_t size, uint64_t at) {
    uint64_t next = at / 8 + 8 < size ? data[at / 8 + 8] : 0;
    return swap_bytes(load_within(data, size, at / 8)) << at % 8 | next >> (8 - at % 8);
}

/* Writes eight bytes at a time: the buffer needs that much room after its last bit. */
typedef struct {
    uint8_t *next;
    uint64_t pending;
    unsigned count;
} Writer;

BZ_INLINE void put_short(Writer *w, uint64_t value, unsigned count) {
    w->pending = w->pending << count | value;
    w->count += count;
    store_le(w->next, swap_bytes(w->pending << 1 << (63 - w->count)));
    w->next += w->count / 8;
    w->count %= 8;
}

BZ_INLINE void put(Writer *w, uint64_t value, unsigned count) {
    if (count > 56) {
        put_short(w, value >> 32, count - 32);
        put_short(w, value & UINT32_MAX, 32);
    } else {
        put_short(w, value, count);
    }
}

uint64_t bz_block_encode(const BlockTable *table, const uint8_t *data, size_t size,
                         uint64_t blocks, uint8_t *out) {
    const unsigned block = table->block;
    Writer w = {out, 0, 0};
    const bool follows = table->contexts > 1;
    size_t context = table->first_context;
    for (uint64_t i = 0; i < blocks; i++) {
        uint64_t word = peek(data, size, i * block) >> (64 - block);
        unsigned weight = weight_of(word);
        BlockField field = table->fields[context * (block + 1) + weight];
        if (follows) context = weight + 1;
        const uint32_t *piece = table->words + field.word_at;
        for (; field.word_bits > 32; field.word_bits -= 32) put_short(&w, *piece++, 32);
        put_short(&w, *piece, (unsigned)field.word_bits);
        uint64_t rank = rank_of(word, block, weight);
        bool is_short = rank < field.short_ranks;
        put(&w, is_short ? rank : rank + field.short_ranks, (unsigned)field.rank_bits - is_short);
    }
    return 8 * (uint64_t)(w.next - out) + w.count;
}

bool bz_block_decode(const BlockTable *table, const uint8_t *code, uint64_t code_bits,
                     uint64_t *start, uint64_t blocks, uint8_t *out) {
    const unsigned block = table->block;
    const size_t size = bytes_for(code_bits);
    Writer w = {out, 0, 0};
    const bool follows = table->contexts > 1;
    size_t context = table->first_context;
    uint64_t at = *start;
    for (uint64_t i = 0; i < blocks; i++) {
        *start = at;
        /* Four bits a step. An entry is the next node, 0 for a dead end, or -1 - weight. */
        int32_t entry = (int32_t)context;
        uint64_t ahead = at;
        do {
            entry = table->trie[16 * (size_t)entry + (peek(code, size, ahead) >> 60)];
            ahead += 4;
        } while (entry > 0);
        if (entry == 0) return false;
        unsigned weight = (unsigned)(-1 - entry);
        BlockField field = table->fields[context * (block + 1) + weight];
        if (follows) context = weight + 1;
        at += field.word_bits;
        uint64_t rank = peek(code, size, at) >> 1 >> (63 - field.rank_bits);
        bool is_short = rank / 2 < field.short_ranks;
        rank = is_short ? rank / 2 : rank - field.short_ranks;
        at += field.rank_bits - is_short;
        if (at > code_bits || rank >= choose[weight][block]) return false;
        put(&w, word_of(rank, block, weight), block);
    }
    *start = at;
    return true;
}
