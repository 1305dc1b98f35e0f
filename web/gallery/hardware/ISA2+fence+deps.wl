// A barrier is cumulative: its order
// is handed on along a chain of
// dependencies.
name ISA2+fence+deps
thread {
  [x] := 1
  fence.rel
  [y] := 1
}
thread {
  a := [y]
  [z] := a
}
thread {
  b := [z]
  c := [*(&x + b * 0)]
}
exists a == 1 && b == 1 && c == 0

expect power forbidden
expect armv8 forbidden
