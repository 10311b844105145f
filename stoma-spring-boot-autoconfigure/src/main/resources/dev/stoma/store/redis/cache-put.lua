-- ARGV: index line, value, lifetime in milliseconds, mark, slot of the URL.
local SWEEP = 20
local member, lifetime, mark = ARGV[1], tonumber(ARGV[3]), tonumber(ARGV[4])
local entry = split(member, '\n')
local now = microseconds()

if now - mark > MEMORY_MILLIS * 1000 then
	return '0'
end
for _, time in ipairs(redis.call('HMGET', invalidated, ARGV[5], 'all')) do
	if time and tonumber(time) >= mark then
		return '0'
	end
end
for _, filter in ipairs(redis.call('ZRANGEBYSCORE', purges, ARGV[4], '+inf')) do
	if matches(split(filter, '\n'), entry) then
		return '0'
	end
end

-- Each entry stored clears away several that have expired, so the index cannot grow.
local millis = math.floor(now / 1000)
for _, expired in ipairs(redis.call('ZRANGEBYSCORE', expiry, '-inf', whole(millis), 'LIMIT', 0, SWEEP)) do
	unlist(expired)
end

local key = entryKey(entry[8])
unlist(memberOf(key))
redis.call('UNLINK', key)
redis.call('HSET', key, 'member', member, 'value', ARGV[2])
redis.call('PEXPIRE', key, ARGV[3])
redis.call('ZADD', index, 0, member)
redis.call('ZADD', expiry, whole(millis + lifetime), member)
for _, list in ipairs({ index, expiry }) do
	if redis.call('PTTL', list) < lifetime then
		redis.call('PEXPIRE', list, ARGV[3])
	end
end
return '1'
