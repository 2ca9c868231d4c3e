package spec

// Diary is the purpose that needs the book, and none of what is asked of its prices.
const Diary Purpose = -1
