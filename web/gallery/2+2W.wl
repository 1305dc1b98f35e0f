// Each thread's first write can be the
// one that stays.
name 2+2W
thread {
  [x].rel := 1
  [y].rel := 2
}
thread {
  [y].rel := 1
  [x].rel := 2
}
exists [x] == 1 && [y] == 1

expect rc11 allowed
expect ra allowed
expect sc forbidden
expect ex86 forbidden
