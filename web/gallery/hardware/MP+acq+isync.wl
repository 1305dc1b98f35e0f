// Power acquires with a branch and
// an isync, which stops that guess.
name MP+acq+isync
thread {
  [x] := 1
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x]
}
exists a == 1 && b == 0

expect power forbidden
expect armv8 forbidden
expect imm forbidden
