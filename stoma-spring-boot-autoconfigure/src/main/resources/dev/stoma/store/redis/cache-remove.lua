-- ARGV: id.
remove(ARGV[1])
return ''
