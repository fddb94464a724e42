# One branch of a component. Its own components are those from `children` on, and `next` is the
# first that is not done. Its `items` and `values` begin at these places.
cdef struct Frame:
    int component
    int code
    bint is_second
    int children
    int next
    size_t items
    size_t values
    long long work  # that had been done when the component was entered
