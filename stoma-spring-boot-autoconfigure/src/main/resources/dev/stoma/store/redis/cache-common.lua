-- Precedes each cache script. All keys of a shard share one cluster slot.
local index, expiry, purges, invalidated, sizes = KEYS[1], KEYS[2], KEYS[3], KEYS[4], KEYS[5]

-- How long purges are remembered, and so the longest fetch that can be stored.
local MEMORY_MILLIS = 600000

local function entryKey(id)
	return string.sub(index, 1, -#'index' - 1) .. 'entry:' .. id
end

local function whole(number)
	return string.format('%.0f', number)
end

local function microseconds()
	local time = redis.call('TIME')
	return time[1] * 1000000 + time[2]
end

local function split(text, separator)
	local parts, from = {}, 1
	while true do
		local at = string.find(text, separator, from, true)
		parts[#parts + 1] = string.sub(text, from, at and at - 1 or -1)
		if not at then
			return parts
		end
		from = at + 1
	end
end

-- An entry's line in the index, or nil if there is no entry in this format.
local function memberOf(key)
	local member = redis.pcall('HGET', key, 'member')
	return type(member) == 'string' and member or nil
end

local function unlist(member)
	if member then
		redis.call('ZREM', index, member)
		redis.call('ZREM', expiry, member)
	end
end

-- Gives an entry's bytes back to the budget, if they were counted.
local function uncount(id)
	local size = redis.call('ZSCORE', sizes, id)
	if size then
		redis.call('ZINCRBY', sizes, whole(-size), 'total')
		redis.call('ZREM', sizes, id)
	end
end

-- Removes an entry and every trace of it. Answers whether there was one.
local function remove(id)
	local key = entryKey(id)
	unlist(memberOf(key))
	local removed = redis.call('UNLINK', key) == 1
	uncount(id)
	return removed
end

local function globMatches(glob, text)
	local parts = split(glob, '*')
	if #parts == 1 or string.sub(text, 1, #parts[1]) ~= parts[1] then
		return glob == text
	end
	local from = #parts[1] + 1
	for i = 2, #parts - 1 do
		local at = string.find(text, parts[i], from, true)
		if not at then
			return false
		end
		from = at + #parts[i]
	end
	local start = #text - #parts[#parts] + 1
	return start >= from and string.sub(text, start) == parts[#parts]
end

-- A filter has target, host, route, key, tag and glob, each empty or '=' and a value.
-- An entry has target, host, route, key, tags, method, kind and id.
local function matches(filter, entry)
	for i = 1, 4 do
		if filter[i] ~= '' and filter[i] ~= '=' .. entry[i] then
			return false
		end
	end
	local tag = ',' .. string.sub(filter[5], 2) .. ','
	if filter[5] ~= '' and (entry[5] == '' or not string.find(',' .. entry[5] .. ',', tag, 1, true)) then
		return false
	end
	return filter[6] == '' or globMatches(string.sub(filter[6], 2), entry[6] .. entry[1])
end
