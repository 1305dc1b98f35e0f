// Promise a store, let the other thread
// read it, and fulfil it afterwards.
name LB-promise
thread {
  a := [x].rlx
  [y].rlx := 1
}
thread {
  b := [y].rlx
  [x].rlx := 1
}
exists a == 1 && b == 1

expect ps2.1 allowed
expect vrc11 forbidden
expect psir forbidden
