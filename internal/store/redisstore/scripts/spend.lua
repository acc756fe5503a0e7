-- KEYS: something that works once. ARGV: now, write id, milliseconds to remember it. Returns 1 for its first use.
local f = redis.call('HMGET', KEYS[1], 'w', 'k')
if f[2] and tonumber(f[2]) > tonumber(ARGV[1]) and f[1] ~= ARGV[2] then return 0 end
redis.call('HSET', KEYS[1], 'w', ARGV[2], 'k', ARGV[1] + ARGV[3])
redis.call('PEXPIRE', KEYS[1], ARGV[3])
return 1
