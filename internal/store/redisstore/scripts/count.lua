-- KEYS: a counter. ARGV: now, delta, window, in milliseconds. Returns the events and the time left.
local now, delta, window = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local f = redis.call('HMGET', KEYS[1], 'n', 'k')
if f[2] and tonumber(f[2]) > now then
  local events = math.max(tonumber(f[1]) + delta, 0)
  if delta ~= 0 then redis.call('HSET', KEYS[1], 'n', events) end
  return { events, tonumber(f[2]) - now }
end
if delta <= 0 then return { 0, 0 } end
redis.call('HSET', KEYS[1], 'n', delta, 'k', now + window)
redis.call('PEXPIRE', KEYS[1], window)
return { delta, window }
