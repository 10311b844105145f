-- Precedes cache-put. Keeps the cache within its budget, and its sorted sets free of entries
-- that are gone. Each call does a bounded amount of work, so that Redis is never held up.
local SWEEP_EXPIRED, SAMPLE, MAX_SAMPLES = 20, 8, 16
local EVICTION_CANDIDATES, MAX_EVICTIONS = 5, 100

-- The share of maxmemory up to which the cache may fill a Redis that evicts nothing.
local DEFAULT_SHARE, SHARE_WITH_BUDGET = 0.75, 0.9

-- Roughly what Redis needs to keep an entry's key, expiry and three list items.
local OVERHEAD = 600

local function sizeOf(member, valueLength)
	return valueLength + 3 * #member + OVERHEAD
end

local function idOf(member)
	return split(member, '\n')[8] or ''
end

local function count(id, size)
	redis.call('ZADD', sizes, whole(size), id)
	redis.call('ZINCRBY', sizes, whole(size), 'total')
end

local function keepFor(list, millis)
	if redis.call('PTTL', list) < millis then
		redis.call('PEXPIRE', list, whole(millis))
	end
end

-- Some neighbours from a random place. Before Redis 7, math.random repeats in every call.
local seed = microseconds() % 2147483646 + 1
local function sample(list, wanted)
	seed = seed * 48271 % 2147483647
	local length = redis.call('ZCARD', list)
	local last = seed % (length + wanted - 1)
	return redis.call('ZRANGE', list, math.max(0, last - wanted + 1), last)
end

-- Samples again as long as more than a quarter needed repair.
local function repairSamples(list, repair)
	for _ = 1, MAX_SAMPLES do
		local items, repaired = sample(list, SAMPLE), 0
		for _, item in ipairs(items) do
			repaired = repaired + (repair(item) and 1 or 0)
		end
		if repaired * 4 <= #items then
			return
		end
	end
end

-- Redis evicts keys unannounced, and version 1.0 counts no sizes. Reading an entry would
-- make it look recently used, so PTTL and EXISTS, which do not, come first.
local function sweep(millis, counting)
	if redis.call('EXISTS', index) == 0 then
		redis.call('UNLINK', expiry, sizes)
		return
	end
	for _, member in ipairs(redis.call('ZRANGEBYSCORE', expiry, '-inf', whole(millis), 'LIMIT', 0, SWEEP_EXPIRED)) do
		local id = idOf(member)
		if memberOf(entryKey(id)) == member or redis.call('EXISTS', entryKey(id)) == 0 then
			remove(id)
		end
		unlist(member)
	end
	repairSamples(index, function(member)
		local id = idOf(member)
		local key = entryKey(id)
		local left = redis.call('PTTL', key)
		if left == -2 then
			unlist(member)
			uncount(id)
			return true
		end
		local expires = redis.call('ZSCORE', expiry, member)
		local listed = expires and math.abs(expires - millis - left) < 1000
		local uncounted = counting and not redis.call('ZSCORE', sizes, id)
		if listed and not uncounted then
			return false
		end
		-- The id may have been stored again since its eviction, with other tags.
		if memberOf(key) ~= member then
			unlist(member)
		elseif left > 0 then
			redis.call('ZADD', expiry, whole(millis + left), member)
			keepFor(expiry, left)
			if uncounted then
				count(id, sizeOf(member, redis.call('HSTRLEN', key, 'value')))
				keepFor(sizes, left)
			end
		end
		return true
	end)
	if counting then
		repairSamples(sizes, function(id)
			local gone = id ~= 'total' and redis.call('EXISTS', entryKey(id)) == 0
			if gone then
				uncount(id)
			end
			return gone
		end)
	end
end

-- Tries a write that Redis refuses when it is full, and that changes nothing.
local function isFull()
	local reply = redis.pcall('ZADD', index, 'XX', 0, '')
	return type(reply) == 'table' and string.find(reply.err, 'OOM', 1, true) ~= nil
end

-- By INFO, since managed Redis forbids CONFIG. Nil if an ACL forbids INFO too.
local function memoryInfo()
	local info = redis.pcall('INFO', 'memory')
	local function field(name)
		return type(info) == 'string' and string.match(info, '\n' .. name .. ':([%w-]+)') or nil
	end
	local used, max = tonumber(field('used_memory') or ''), tonumber(field('maxmemory') or '')
	return used and max and {
		used = used - tonumber(field('mem_not_counted_for_evict') or 0),
		limit = (field('maxmemory_policy') or 'noeviction') == 'noeviction' and max or 0,
	}
end

-- Removes the least recently used of a few entries. Answers the bytes freed, or nil if
-- there are no entries.
local function evictOne()
	local victim, longest = nil, -1
	for _, member in ipairs(sample(index, EVICTION_CANDIDATES)) do
		-- An error under an LFU policy, and false for an entry that is gone.
		local idle = redis.pcall('OBJECT', 'IDLETIME', entryKey(idOf(member)))
		idle = type(idle) == 'number' and idle or idle and 0 or math.huge
		if idle > longest then
			victim, longest = member, idle
		end
	end
	if not victim then
		return nil
	end
	local id = idOf(victim)
	local length = redis.pcall('HSTRLEN', entryKey(id), 'value')
	remove(id)
	unlist(victim)
	return sizeOf(victim, type(length) == 'number' and length or 0)
end

-- Evicts until an entry of this size fits. Answers nil if it does, or else why not.
local function makeRoom(size, budget, memory, full)
	local limit = memory and memory.limit or 0
	if (budget > 0 and size > budget) or (limit > 0 and size > limit / 8) then
		return 'refused'
	end
	local excess = 0
	if limit > 0 then
		excess = memory.used + size - limit * (budget > 0 and SHARE_WITH_BUDGET or DEFAULT_SHARE)
	elseif full then
		excess = math.huge
	end
	for evictions = 0, MAX_EVICTIONS do
		if excess <= 0 and (budget == 0 or (redis.call('ZSCORE', sizes, 'total') or 0) + size <= budget) then
			return nil
		elseif evictions < MAX_EVICTIONS then
			local freed = evictOne()
			if not freed then
				return (limit > 0 and excess > 0 and evictions == 0) and 'no-room' or 'refused'
			end
			excess = excess - freed
		end
	end
	return 'refused'
end
