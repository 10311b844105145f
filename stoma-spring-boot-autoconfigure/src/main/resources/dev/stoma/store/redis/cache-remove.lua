-- ARGV: id.
local key = entryKey(ARGV[1])
unlist(memberOf(key))
redis.call('UNLINK', key)
return ''
