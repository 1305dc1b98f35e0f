// The scheme with non-temporal stores
// miscompiles this: the x86 store gets
// no sfence.
name MP+rlx+asm
thread {
  [x].rlx := 1
  asm { [y] := 1 }
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
expect ex86:nt allowed
