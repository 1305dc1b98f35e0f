// Load buffering with non-atomics: a
// race in the source model, two
// undefined values in the IR.
name LB-na
thread {
  a := [x].na
  [y].na := 1
}
thread {
  b := [y].na
  [x].na := 1
}
exists a == 1 && b == 1

expect psir allowed
expect vrc11 undefined
expect rc11 undefined
