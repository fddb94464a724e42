import pickle
import weakref
from array import array
from functools import partial

from partition_solve import Formula
from partition_solve.workers.remote.shipping import Shipper, unpack


def chain(length):
    return Formula.from_clauses([-v, v + 1] for v in range(1, length))


def test_arrays_travel_once_and_stay_while_needed():
    shipper, there = Shipper(), {}

    def ship(worker, *formulas):
        packed, new = pickle.loads(pickle.dumps(shipper.pack(worker, partial(list, formulas))))
        there.update(new)
        assert unpack(packed, there)() == list(formulas) and len(packed) < 1000
        return len(new)

    common, own = chain(1000), chain(2000)
    assert [ship(0, common), ship(1, common, own), ship(2, chain(1000))] == [2, 2, 0]
    literals = weakref.ref(own.literals)
    del own
    assert len(shipper.keep_only({0, 2})) == 2 and literals() is None
    assert not shipper.keep_only({2})
    assert len(shipper.keep_only(set())) == 2
    assert ship(3, common) == 2


def test_equal_arrays_of_one_factory_stay_apart():
    one, other = array("i", range(1000)), array("i", range(1000))
    a, b, c = unpack(*Shipper().pack(0, partial(list, [one, other, one])))()
    assert a == b and a is not b and a is c
