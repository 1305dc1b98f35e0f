// Can a load see a copy, made by two
// other threads, of its own thread's
// next store?
name ARM-weak
thread {
  a := [x].rlx
  [x].rlx := 1
}
thread {
  b := [x].rlx
  [y].rlx := b
}
thread {
  c := [y].rlx
  [x].rlx := c
}
exists a == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
