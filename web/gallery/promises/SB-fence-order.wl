// Store buffering with an SC fence
// between each store and load.
name SB-fence-order
thread {
  [x].rlx := 1
  fence.sc
  a := [y].rlx
}
thread {
  [y].rlx := 1
  fence.sc
  b := [x].rlx
}
exists a == 0 && b == 0

expect vrc11-axioms forbidden
expect vrc11 forbidden
expect psir forbidden
