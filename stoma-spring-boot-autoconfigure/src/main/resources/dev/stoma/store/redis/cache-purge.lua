-- ARGV: filter, what matching index lines start with, the line to go on after, slot of the URL.
-- Does one page, so that Redis is never held up. Answers '<purged> <line to go on after>'.
local PAGE, MAX_PURGES = 200, 1024
local filter, start, after, slot = split(ARGV[1], '\n'), ARGV[2], ARGV[3], ARGV[4]

local page = redis.call('ZRANGEBYLEX', index, after == '' and '[' .. start or '(' .. after, '(' .. start .. '\255',
	'LIMIT', 0, PAGE)
local purged = 0
for _, member in ipairs(page) do
	local entry = split(member, '\n')
	if #entry == 8 and matches(filter, entry) then
		unlist(member)
		if memberOf(entryKey(entry[8])) == member and remove(entry[8]) and entry[7] == 'response' then
			purged = purged + 1
		end
	end
end

if after == '' then
	-- A full Redis refuses a script whose first write adds data, so this one removes nothing
	-- first. A purge must work then too, and its log is bounded.
	redis.call('ZREM', purges, '')
	local now = whole(microseconds())
	if slot ~= '' then
		-- Every write invalidates a URL, so these are too many to list: they share slots.
		redis.call('HSET', invalidated, slot, now)
	else
		redis.call('ZADD', purges, now, ARGV[1])
		if redis.call('ZCARD', purges) > MAX_PURGES then
			redis.call('HSET', invalidated, 'all', redis.call('ZPOPMIN', purges)[2])
		end
		redis.call('PEXPIRE', purges, MEMORY_MILLIS)
	end
	redis.call('PEXPIRE', invalidated, MEMORY_MILLIS)
end
return purged .. ' ' .. (#page == PAGE and page[PAGE] or '')
