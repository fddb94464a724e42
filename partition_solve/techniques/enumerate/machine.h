// The vector machine that runs a program: one bit for each assignment, a block for each signal.
// It is compiled once for each instruction set, and the processor chooses at run time.
#pragma once
#include <cstdint>
#include <cstring>

namespace machine {

// The first LANE_BITS inputs take all their values within a block.
// With fewer, choosing the next step costs more than the step; more gain nothing.
constexpr int LANE_BITS = 13;
constexpr int BLOCK_BYTES = 1 << (LANE_BITS - 3);

// Codes below 128 are look-ups: half their truth table, whose lowest bit is always 0.
enum Code { SET_INPUT = 128, CHECK, CHECK_NEGATED, FINISH };

// `target`, `a`, `b` and `c` are places in bytes. SET_INPUT and the checks have a bit of the
// counter in `b`: the one to copy, or the lowest on which the signal `a` depends.
struct Step {
    uint32_t code, target, a, b, c;
};

#define MACHINE_INLINE inline __attribute__((always_inline))

template <int table, class V> MACHINE_INLINE void of_two(V& out, const V& a, const V& b) {
    V x = {};
    if (table & 1) x |= ~a & ~b;
    if (table & 2) x |= a & ~b;
    if (table & 4) x |= ~a & b;
    if (table & 8) x |= a & b;
    out = table == 6 ? a ^ b : table == 9 ? ~(a ^ b) : table == 14 ? a | b : x;
}

template <int table, class V>
MACHINE_INLINE void look_up(V* out, const V* a, const V* b, const V* c) {
#pragma GCC unroll 8
    for (unsigned i = 0; i < BLOCK_BYTES / sizeof(V); i++) {
        V low, change;  // Davio's expansion by c
        of_two<table & 15>(low, a[i], b[i]);
        of_two<(table ^ table >> 4) & 15>(change, a[i], b[i]);
        out[i] = low ^ (c[i] & change);
    }
}

template <bool negated, class V> MACHINE_INLINE bool any(const V* block) {
    V some = {};
    for (unsigned i = 0; i < BLOCK_BYTES / sizeof(V); i++) some |= negated ? ~block[i] : block[i];
    uint64_t words[sizeof(V) / 8], word = 0;
    std::memcpy(words, &some, sizeof(V));
    for (uint64_t w : words) word |= w;
    return word;
}

#define CASE(n)                                                                      \
    case n:                                                                          \
        look_up<2 * (n)>((V*)(memory + step->target), (V*)(memory + step->a),        \
                         (V*)(memory + step->b), (V*)(memory + step->c));            \
        break;
#define CASES_4(n) CASE(n) CASE(n + 1) CASE(n + 2) CASE(n + 3)
#define CASES_16(n) CASES_4(n) CASES_4(n + 4) CASES_4(n + 8) CASES_4(n + 12)
#define CASES_64(n) CASES_16(n) CASES_16(n + 16) CASES_16(n + 32) CASES_16(n + 48)

// Runs from `step` for the block `counter`, and then for later ones. Returns the first block that
// passes every check, or the first from `end` on that it has not ruled out. When bit j is the
// highest to change, the steps before `entries[j]` need not run again.
template <class V>
MACHINE_INLINE uint64_t run(Step* step, Step** entries, char* memory,
                            uint64_t counter, uint64_t end) {
    for (;; step++) {
        switch (step->code) {
            CASES_64(0)
            CASES_64(64)
            case SET_INPUT: {
                V value = {}, *out = (V*)(memory + step->target);
                value -= counter >> step->b & 1;
                for (unsigned i = 0; i < BLOCK_BYTES / sizeof(V); i++) out[i] = value;
                break;
            }
            case CHECK:
            case CHECK_NEGATED: {
                const V* alive = (V*)(memory + step->a);
                if (step->code == CHECK ? any<false>(alive) : any<true>(alive)) break;
                counter = ((counter >> step->b) + 1) << step->b;
                if (counter >= end) return counter;
                step = entries[__builtin_ctzll(counter)] - 1;
                break;
            }
            default:
                return counter;
        }
    }
}

#define MACHINE_RUN(name, bytes, attributes)                                              \
    attributes static uint64_t name(Step* step, Step** entries, char* memory,             \
                                    uint64_t counter, uint64_t end) {                     \
        typedef uint64_t V __attribute__((vector_size(bytes), may_alias));                \
        return run<V>(step, entries, memory, counter, end);                               \
    }

MACHINE_RUN(run_128, 16, )  // SSE2 or NEON; elsewhere the compiler makes words of it
#if defined(__x86_64__)
MACHINE_RUN(run_256, 32, __attribute__((target("avx2"))))
MACHINE_RUN(run_512, 64, __attribute__((target("avx512f"))))
#endif

typedef uint64_t (*Run)(Step*, Step**, char*, uint64_t, uint64_t);

// Null if this processor has no vectors of so many bits.
inline Run with_width(int bits) {
#if defined(__x86_64__)
    if (bits == 512 && __builtin_cpu_supports("avx512f")) return run_512;
    if (bits == 256 && __builtin_cpu_supports("avx2")) return run_256;
#endif
    return bits == 128 ? run_128 : nullptr;
}

}  // namespace machine
