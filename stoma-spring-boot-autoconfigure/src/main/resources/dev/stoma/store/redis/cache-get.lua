-- ARGV: id, and the longest that the entry may have been stored, in microseconds, or ''.
local key = entryKey(ARGV[1])
local member = memberOf(key)

-- An entry whose index Redis has evicted could not be purged, so it is a miss.
if not member or not redis.call('ZSCORE', index, member) then
	return ''
end
if ARGV[2] ~= '' then
	local stored, maxAge = tonumber(redis.call('HGET', key, 'stored') or 0), tonumber(ARGV[2])
	if maxAge == 0 or microseconds() - stored >= maxAge then
		return ''
	end
end
return redis.call('HGET', key, 'value') or ''
