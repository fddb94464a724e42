ctypedef void* (*Init)() noexcept nogil
ctypedef void (*Release)(void*) noexcept nogil
ctypedef void (*Add)(void*, int) noexcept nogil
ctypedef int (*Solve)(void*) noexcept nogil
ctypedef int (*Value)(void*, int) noexcept nogil
ctypedef int (*SetOption)(void*, const char*, int) noexcept nogil
ctypedef void (*SetLimit)(void*, unsigned) noexcept nogil
