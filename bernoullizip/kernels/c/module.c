/* The extension module, and the bindings of the kernels that are no coders of the container. */
#include "bindings.h"
#include "kernels.h"
#include "narrow.h"

BINDING(select_path) {
    int level;
    if (!PyArg_ParseTuple(args, "i", &level)) return NULL;
    bz_path = bz_best_path(level);
    return PyUnicode_FromString(bz_path->name);
}

BINDING(prefer_huge_pages) {
    Py_buffer data;
    if (!PyArg_ParseTuple(args, "w*", &data)) return NULL;
    bz_prefer_huge_pages(BYTES(data), SIZE(data));
    PyBuffer_Release(&data);
    Py_RETURN_NONE;
}

BINDING(release_free_memory) {
    if (!PyArg_ParseTuple(args, "")) return NULL;
    bz_release_free_memory();
    Py_RETURN_NONE;
}

static bool fits_kt(Count bits) {
    return require(bits <= UINT64_C(1) << 40, "bits");
}

BINDING(kt_encode) {
    Py_buffer data;
    Count bits;
    int order1;
    Interval end = {0};
    PyObject *out = NULL;
    if (!PyArg_ParseTuple(args, "y*Kp", &data, &bits, &order1)) return NULL;
    /* The estimate loses under 50 bits, and rounding under a thousandth. */
    const Count room = bits / 8 + bits / 4096 + 16;
    if (fits_kt(bits) && has_bits(&data, bits) && (out = new_bytes(room))) {
        bool ok;
        UNLOCKED(ok = bz_kt_encode(BYTES(data), bits, order1, contents(out), (size_t)room, &end));
        if (require(ok, "room for the code"))
            _PyBytes_Resize(&out, (Py_ssize_t)end.bytes);
        else
            Py_CLEAR(out);
    }
    PyBuffer_Release(&data);
    return out ? Py_BuildValue("NKK", out, (Count)end.low, (Count)end.range) : NULL;
}

BINDING(kt_decode) {
    Py_buffer code;
    Count code_bits;
    Count start;
    Count bits;
    Count above_low = 0;
    int order1;
    Interval end = {0};
    PyObject *out = NULL;
    if (!PyArg_ParseTuple(args, "y*KKKp", &code, &code_bits, &start, &bits, &order1)) return NULL;
    if (fits_kt(bits) && has_bits(&code, code_bits) && require(start <= code_bits, "start") &&
        (out = new_bytes(bytes_for(bits))))
        UNLOCKED(above_low = bz_kt_decode(BYTES(code), code_bits, start, bits, order1,
                                          contents(out), &end));
    PyBuffer_Release(&code);
    if (!out) return NULL;
    return Py_BuildValue("NKKKK", out, (Count)end.bytes, (Count)end.low, (Count)end.range,
                         above_low);
}

static PyObject *zlib_crc32;

BINDING(crc32) {
    Py_buffer data;
    unsigned crc;
    PyObject *result;
    const Path *path = bz_path;
    if (!PyArg_ParseTuple(args, "y*I", &data, &crc)) return NULL;
    if (path->fold_crc && data.len >= 4096) {
        uint8_t rest[128];
        const size_t tail = SIZE(data) % 64;
        const size_t bulk = SIZE(data) - tail;
        UNLOCKED(path->fold_crc(BYTES(data), bulk, crc, rest));
        memcpy(rest + 64, BYTES(data) + bulk, tail);
        result =
            PyObject_CallFunction(zlib_crc32, "y#I", rest, (Py_ssize_t)(64 + tail), UINT32_MAX);
    } else {
        result = PyObject_CallObject(zlib_crc32, args);
    }
    PyBuffer_Release(&data);
    return result;
}

/* Piece by piece, so that every lag but the first finds its bytes in the cache. */
static size_t count_pieces(const uint8_t *data, Count bits, size_t step, const Count *lags,
                           size_t lag_count, uint64_t *counts) {
    size_t size = bytes_for(bits);
    size_t found = 0;
    for (size_t at = 0; at < size; at += step)
        for (size_t i = 0; i < lag_count; i++)
            counts[found++] =
                bz_count(data, bits, lags[i], at, size - at < step ? size : at + step);
    return found;
}

BINDING(count_ones) {
    Py_buffer data;
    Count bits, step, lags[4];
    PyObject *result = NULL;
    uint64_t counts[4 * 64];
    size_t found;
    if (!PyArg_ParseTuple(args, "y*KKK|KKK", &data, &bits, &step, lags, lags + 1, lags + 2,
                          lags + 3))
        return NULL;
    const size_t lag_count = (size_t)PyTuple_GET_SIZE(args) - 3;
    if (has_bits(&data, bits) &&
        require(step && step <= INT32_MAX && bytes_for(bits) <= 64 * step, "step")) {
        UNLOCKED(found = count_pieces(BYTES(data), bits, (size_t)step, lags, lag_count, counts));
        result = list_of(counts, found);
    }
    PyBuffer_Release(&data);
    return result;
}

BINDING(difference) {
    Py_buffer data;
    Count bits, lag;
    int invert;
    PyObject *out = NULL;
    if (!PyArg_ParseTuple(args, "y*KKp", &data, &bits, &lag, &invert)) return NULL;
    if (has_bits(&data, bits) && (out = new_bytes(bytes_for(bits))))
        UNLOCKED(bz_difference(BYTES(data), bits, lag, invert, contents(out)));
    PyBuffer_Release(&data);
    return out;
}

BINDING(accumulate) {
    Py_buffer data;
    Count bits, lag;
    int invert;
    if (!PyArg_ParseTuple(args, "w*KKp", &data, &bits, &lag, &invert)) return NULL;
    bool ok = has_bits(&data, bits) && require(lag < 2 || lag >= 8, "lag");
    if (ok) UNLOCKED(bz_accumulate(BYTES(data), bits, lag, invert));
    PyBuffer_Release(&data);
    return ok ? Py_NewRef(Py_None) : NULL;
}

BINDING(find_ones) {
    Py_buffer data;
    Count bits, limit;
    size_t found;
    PyObject *out = NULL;
    if (!PyArg_ParseTuple(args, "y*KK", &data, &bits, &limit)) return NULL;
    if (has_bits(&data, bits) && require(limit <= UINT32_MAX, "limit") &&
        (out = new_bytes(8 * limit))) {
        UNLOCKED(found = bz_find_ones(BYTES(data), bits, contents(out), (size_t)limit));
        _PyBytes_Resize(&out, (Py_ssize_t)(8 * found));
    }
    PyBuffer_Release(&data);
    return out;
}

BINDING(set_ones) {
    Py_buffer data, positions;
    Count origin;
    if (!PyArg_ParseTuple(args, "w*y*K", &data, &positions, &origin)) return NULL;
    bool ok = holds_items(&positions, 8);
    if (ok) {
        UNLOCKED(
            ok = bz_set_ones(BYTES(data), SIZE(data), positions.buf, SIZE(positions) / 8, origin));
        require(ok, "position");
    }
    PyBuffer_Release(&data);
    PyBuffer_Release(&positions);
    return ok ? Py_NewRef(Py_None) : NULL;
}

BINDING(transpose) {
    Py_buffer data, out;
    Count rows, columns;
    if (!PyArg_ParseTuple(args, "y*KKw*", &data, &rows, &columns, &out)) return NULL;
    const bool ok = require(rows <= INT32_MAX && columns <= INT32_MAX, "rows or columns") &&
                    has_bits(&data, rows * columns) && has_bits(&out, rows * columns);
    if (ok) UNLOCKED(bz_path->transpose(BYTES(data), rows, columns, BYTES(out)));
    PyBuffer_Release(&data);
    PyBuffer_Release(&out);
    return ok ? Py_NewRef(Py_None) : NULL;
}

BINDING(word_weights) {
    Py_buffer data;
    Count bits, stride;
    double p;
    double saved = 0;
    uint64_t counts[17] = {0};
    if (!PyArg_ParseTuple(args, "y*KKd", &data, &bits, &stride, &p)) return NULL;
    bool ok = has_bits(&data, bits) && require(stride && stride <= INT32_MAX, "stride");
    if (ok)
        UNLOCKED(saved =
                     bz_word_weights(BYTES(data), (size_t)(bits / 16), (size_t)stride, p, counts));
    PyBuffer_Release(&data);
    return ok ? Py_BuildValue("Nd", list_of(counts, 17), saved) : NULL;
}

BINDING(gap_evidence) {
    Py_buffer positions;
    double log_miss;
    unsigned phrase;
    GapEvidence found = {0};
    if (!PyArg_ParseTuple(args, "y*dI", &positions, &log_miss, &phrase)) return NULL;
    bool ok = holds_items(&positions, 8) &&
              require(phrase >= 1 && phrase <= 64 && log_miss < 0, "phrase or chance");
    if (ok) UNLOCKED(found = bz_gap_evidence(positions.buf, SIZE(positions) / 8, log_miss, phrase));
    PyBuffer_Release(&positions);
    return ok ? Py_BuildValue("dIdI", found.by_size, found.sizes, found.by_pairs, found.repeats)
              : NULL;
}

static bool parse_tokens(const Py_buffer *bytes, const Py_buffer *lengths, Tokens *tokens) {
    if (!holds_items(lengths, 4)) return false;
    *tokens = (Tokens){bytes->buf, lengths->buf, SIZE(*lengths) / 4};
    Count total = 0;
    for (size_t i = 0; i < tokens->count; i++) total += tokens->lengths[i];
    return require(total == SIZE(*bytes), "the tokens' lengths");
}

static PyObject *cut(const Py_buffer *text, size_t at, Tokens tokens, bool whole_words) {
    PyObject *out = NULL;
    uint64_t *places = PyMem_New(uint64_t, tokens.count + 1);
    if (!places) return PyErr_NoMemory();
    bool found;
    UNLOCKED(found = bz_find_tokens(BYTES(*text), SIZE(*text), at, tokens, whole_words, places));
    const size_t last = tokens.count - 1;
    const Count end = found && tokens.count ? places[last] + tokens.lengths[last] : at;
    if (found && (out = new_bytes(2 * (end - at) + tokens.count))) {
        size_t written;
        UNLOCKED(written = bz_cut_tokens(BYTES(*text), at, tokens, places, contents(out)));
        _PyBytes_Resize(&out, (Py_ssize_t)written);
    }
    PyMem_Free(places);
    if (!found) Py_RETURN_NONE;
    return out ? Py_BuildValue("NK", out, end) : NULL;
}

BINDING(cut_tokens) {
    Py_buffer text, bytes, lengths;
    Count at;
    int whole_words;
    Tokens tokens;
    PyObject *out = NULL;
    if (!PyArg_ParseTuple(args, "y*Ky*y*p", &text, &at, &bytes, &lengths, &whole_words))
        return NULL;
    if (require(at <= SIZE(text), "start") && parse_tokens(&bytes, &lengths, &tokens))
        out = cut(&text, (size_t)at, tokens, whole_words);
    PyBuffer_Release(&text);
    PyBuffer_Release(&bytes);
    PyBuffer_Release(&lengths);
    return out;
}

static PyObject *fill(const Py_buffer *skeleton, size_t at, Tokens tokens, size_t token_bytes) {
    size_t end = at;
    size_t kept;
    bool enough;
    UNLOCKED(enough = bz_pass_holes(BYTES(*skeleton), SIZE(*skeleton), &end, tokens.count, &kept));
    if (!enough) Py_RETURN_NONE;
    PyObject *out = new_bytes((Count)kept + token_bytes);
    if (!out) return NULL;
    UNLOCKED(bz_fill_holes(BYTES(*skeleton), at, tokens, contents(out)));
    return Py_BuildValue("NK", out, (Count)end);
}

BINDING(fill_holes) {
    Py_buffer skeleton, bytes, lengths;
    Count at;
    Tokens tokens;
    PyObject *out = NULL;
    if (!PyArg_ParseTuple(args, "y*Ky*y*", &skeleton, &at, &bytes, &lengths)) return NULL;
    if (require(at <= SIZE(skeleton), "start") && parse_tokens(&bytes, &lengths, &tokens))
        out = fill(&skeleton, (size_t)at, tokens, SIZE(bytes));
    PyBuffer_Release(&skeleton);
    PyBuffer_Release(&bytes);
    PyBuffer_Release(&lengths);
    return out;
}

static PyMethodDef methods[] = {
    METHOD(select_path),       METHOD(count_ones),
    METHOD(difference),        METHOD(accumulate),
    METHOD(find_ones),         METHOD(set_ones),
    METHOD(word_weights),      METHOD(gap_evidence),
    METHOD(transpose),         METHOD(crc32),
    METHOD(prefer_huge_pages), METHOD(kt_encode),
    METHOD(kt_decode),         METHOD(cut_tokens),
    METHOD(fill_holes),        METHOD(release_free_memory),
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_size = -1,
                                        .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *zlib = PyImport_ImportModule("zlib");
    zlib_crc32 = zlib ? PyObject_GetAttrString(zlib, "crc32") : NULL;
    Py_XDECREF(zlib);
    if (!zlib_crc32) return NULL;
    bz_init_narrow();
    bz_init_words();
    bz_init_range();
    bz_init_mixer();
    PyObject *module = PyModule_Create(&definition);
    if (module &&
        (bz_add_paper_bindings(module) < 0 || PyModule_AddFunctions(module, bz_table_methods) < 0 ||
         PyModule_AddFunctions(module, bz_adaptive_methods) < 0 ||
         PyModule_AddFunctions(module, bz_bitmap_methods) < 0))
        Py_CLEAR(module);
    return module;
}
