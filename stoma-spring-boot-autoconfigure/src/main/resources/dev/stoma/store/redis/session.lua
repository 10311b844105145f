-- One session. ARGV is one of these, with times in milliseconds:
--   create, value, idle timeout
--   read, idle timeout
--   replace, expected value, new value
--   remove
local action = ARGV[1]
if action == 'create' then
	redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3])
	return ''
elseif action == 'remove' then
	redis.call('DEL', KEYS[1])
	return ''
end

local value = redis.call('GET', KEYS[1])
if not value then
	return ''
elseif action == 'read' then
	redis.call('PEXPIRE', KEYS[1], ARGV[2])
	return value
elseif value == ARGV[2] then
	redis.call('SET', KEYS[1], ARGV[3], 'KEEPTTL')
	return '1'
end
-- A call whose reply was lost may be made again.
return value == ARGV[3] and '1' or ''
