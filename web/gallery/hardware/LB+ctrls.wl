// No store becomes visible before
// the branches above it are settled.
name LB+ctrls
thread {
  a := [x]
  if a == 1 { [y] := 1 }
}
thread {
  b := [y]
  if b == 1 { [x] := 1 }
}
exists a == 1 && b == 1

expect power forbidden
expect armv8 forbidden
expect imm forbidden
