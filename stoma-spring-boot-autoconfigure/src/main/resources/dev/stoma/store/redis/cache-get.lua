-- ARGV: id. An entry whose index Redis has evicted could not be purged, so it is a miss.
local key = entryKey(ARGV[1])
local member = memberOf(key)
return member and redis.call('ZSCORE', index, member) and redis.call('HGET', key, 'value') or ''
