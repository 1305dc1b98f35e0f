// A store that is still speculative
// can feed a load of its own thread,
// so this chain orders nothing.
name PPOCA
thread {
  [x] := 1
  fence.rel
  [y] := 1
}
thread {
  a := [y]
  if a == 1 { [z] := 1 }
  b := [z]
  c := [*(&x + b * 0)]
}
exists a == 1 && b == 1 && c == 0

expect armv8 allowed
expect power allowed
