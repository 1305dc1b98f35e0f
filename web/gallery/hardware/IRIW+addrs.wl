// This tells Power from Armv8: two
// readers see two writes in opposite
// orders.
name IRIW+addrs
thread { [x] := 1 }
thread { [y] := 1 }
thread {
  a := [x]
  b := [*(&y + a * 0)]
}
thread {
  c := [y]
  d := [*(&x + c * 0)]
}
exists a && !b && c && !d

expect power allowed
expect armv8 forbidden
expect ex86 forbidden
