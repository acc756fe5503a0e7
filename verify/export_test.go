package verify

// Start is New with a clock.
var Start = start
