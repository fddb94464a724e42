ctypedef void* (*Init)() noexcept nogil
ctypedef void (*Act)(void*) noexcept nogil
ctypedef void (*Give)(void*, int) noexcept nogil
ctypedef int (*Solve)(void*) noexcept nogil
ctypedef int (*Value)(void*, int) noexcept nogil
ctypedef int (*SetOption)(void*, const char*, int) noexcept nogil

cdef void* function(str name) except? NULL

cdef class NativeKissat:
    cdef void* solver
