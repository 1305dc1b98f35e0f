// On Power a write can reach one
// thread before another. On Armv8 it
// reaches all at once.
name WRC+addrs
thread { [x] := 1 }
thread {
  a := [x]
  [y] := a
}
thread {
  b := [y]
  c := [*(&x + b * 0)]
}
exists a == 1 && b == 1 && c == 0

expect power allowed
expect armv8 forbidden
