// Preloaded, this makes the n-th C++ allocation from now on fail.
#include <cstdlib>
#include <new>

extern "C" {
long allocations_left = -1;
}

void* operator new(std::size_t size) {
    void* memory = allocations_left-- ? std::malloc(size ? size : 1) : nullptr;
    if (!memory) throw std::bad_alloc();
    return memory;
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
