// A strong store stays after earlier
// loads, which repairs the mapping.
// So do release stores, at a price.
name LB-strong
thread {
  a := [x].rlx
  [y].rlx := 1
}
thread {
  b := [y].rlx
  [x].rlx := 1
}
exists a == 1 && b == 1

expect rc11 forbidden
expect armv8s forbidden
expect powers forbidden
expect armv8:rel-stores forbidden
