package dev.stoma.internal.support.http;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;

import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;

/**
 * A set of IP addresses and CIDR ranges. Only literals are read, so nothing asks DNS, and
 * IPv4-mapped IPv6 counts as IPv4.
 */
public final class IpRanges {

	public static final IpRanges NONE = new IpRanges(List.of());

	/** Leading zeros are refused: some parsers read them as octal. */
	private static final Pattern IPV4 = Pattern.compile("(0|[1-9]\\d{0,2})(\\.(0|[1-9]\\d{0,2})){3}");

	private final List<Range> ranges;

	private IpRanges(List<Range> ranges) {
		this.ranges = ranges;
	}

	/**
	 * Parses addresses and ranges.
	 * @throws IllegalArgumentException naming the entry that is neither
	 */
	public static IpRanges of(Collection<String> entries) {
		return new IpRanges(entries.stream().map((entry) -> range(entry.trim())).toList());
	}

	/** Parses one address literal, or gives null. */
	public static @Nullable InetAddress address(String text) {
		boolean plausible = (text.indexOf(':') < 0) ? IPV4.matcher(text).matches()
				: text.chars().allMatch((c) -> HexFormat.isHexDigit(c) || c == ':' || c == '.');
		byte[] bytes = plausible ? NetUtil.createByteArrayFromIpAddressString(text) : null;
		try {
			return (bytes != null) ? InetAddress.getByAddress(bytes) : null;
		}
		catch (UnknownHostException ex) {
			return null;
		}
	}

	private static Range range(String entry) {
		int slash = entry.indexOf('/');
		InetAddress address = address((slash < 0) ? entry : entry.substring(0, slash));
		if (address != null && (slash < 0 || entry.substring(slash + 1).matches("\\d{1,3}"))) {
			byte[] bytes = address.getAddress();
			int mappedOffset = (bytes.length == 4 && entry.indexOf(':') >= 0) ? 96 : 0;
			int bits = (slash < 0) ? bytes.length * 8 : Integer.parseInt(entry.substring(slash + 1)) - mappedOffset;
			if (bits >= 0 && bits <= bytes.length * 8) {
				return new Range(bytes, bits);
			}
		}
		throw new IllegalArgumentException("'" + entry + "' is not an IP address or a CIDR range such as 10.0.0.0/8");
	}

	public boolean isEmpty() {
		return this.ranges.isEmpty();
	}

	public boolean contains(@Nullable InetAddress address) {
		if (address == null || this.ranges.isEmpty()) {
			return false;
		}
		byte[] bytes = address.getAddress();
		for (Range range : this.ranges) {
			if (range.contains(bytes)) {
				return true;
			}
		}
		return false;
	}

	private static final class Range {

		private final byte[] network;

		private final int bits;

		Range(byte[] network, int bits) {
			this.network = network;
			this.bits = bits;
		}

		boolean contains(byte[] address) {
			int whole = this.bits / 8;
			int rest = this.bits % 8;
			return address.length == this.network.length && Arrays.equals(address, 0, whole, this.network, 0, whole)
					&& (rest == 0 || ((address[whole] ^ this.network[whole]) & 0xff) >> (8 - rest) == 0);
		}

	}

}
