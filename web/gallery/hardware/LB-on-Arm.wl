// RC11 forbids load buffering, but
// plain Arm loads and stores allow
// it. The standard mapping is
// unsound.
name LB-on-Arm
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
expect armv8 allowed
expect power allowed
