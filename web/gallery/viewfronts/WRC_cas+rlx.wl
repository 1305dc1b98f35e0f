// A relaxed CAS replaces the released
// flag: can an acquirer of the new value
// miss the data?
name WRC_cas+rlx
thread {
  [x].rlx := 1
  [y].rel := 1
}
thread { cas.rlx.rlx([y], 1, 2) }
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 2 && b == 0

expect viewfront forbidden
expect viewfront:no-gamma allowed
