// The second load needs the first
// for its address, so hardware keeps
// them in order. C promises no such
// thing.
name MP+fence+addr
thread {
  [x] := 1
  fence.rel
  [y] := 1
}
thread {
  a := [y]
  b := [*(&x + a * 0)]
}
exists a == 1 && b == 0

expect armv8 forbidden
expect power forbidden
expect imm allowed
expect rc11 allowed
