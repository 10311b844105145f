-- ARGV: index line, value, lifetime in milliseconds, mark, slot of the URL, the shard's
-- budget in bytes or 0. Answers 'stored', 'stored-unchecked' if nothing bounds the cache,
-- 'no-room' if other data fills Redis, or 'refused'.
local member, lifetime, mark = ARGV[1], tonumber(ARGV[3]), tonumber(ARGV[4])
local entry = split(member, '\n')
local now = microseconds()

if now - mark > MEMORY_MILLIS * 1000 then
	return 'refused'
end
for _, time in ipairs(redis.call('HMGET', invalidated, ARGV[5], 'all')) do
	if time and tonumber(time) >= mark then
		return 'refused'
	end
end
for _, filter in ipairs(redis.call('ZRANGEBYSCORE', purges, ARGV[4], '+inf')) do
	if matches(split(filter, '\n'), entry) then
		return 'refused'
	end
end

local id, budget, millis = entry[8], tonumber(ARGV[6]), math.floor(now / 1000)
local size = sizeOf(member, #ARGV[2])

-- Redis checks its memory only at a script's first write, so this must come first.
local full = isFull()
remove(id)
sweep(millis, budget > 0)

local memory = memoryInfo()
local refusal = makeRoom(size, budget, memory, full)
if refusal then
	return refusal
end

local key = entryKey(id)
redis.call('HSET', key, 'member', member, 'value', ARGV[2], 'stored', whole(now))
redis.call('PEXPIRE', key, ARGV[3])
redis.call('ZADD', index, 0, member)
redis.call('ZADD', expiry, whole(millis + lifetime), member)
if budget > 0 then
	count(id, size)
end
for _, list in ipairs({ index, expiry, sizes }) do
	keepFor(list, lifetime)
end
return (memory or budget > 0) and 'stored' or 'stored-unchecked'
