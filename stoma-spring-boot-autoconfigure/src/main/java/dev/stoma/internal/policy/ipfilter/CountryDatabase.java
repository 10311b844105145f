package dev.stoma.internal.policy.ipfilter;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.Map;
import java.util.Objects;

import com.maxmind.db.CHMCache;
import com.maxmind.db.InvalidNetworkException;
import com.maxmind.db.Networks;
import com.maxmind.db.Reader;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * A MaxMind database, held on the heap so that a look-up never waits for a disk. This is
 * the only class that needs the optional library.
 */
public final class CountryDatabase {

	private static final int RECORDS_SAMPLED = 1000;

	private final Reader reader;

	private CountryDatabase(Reader reader) {
		this.reader = reader;
	}

	public static CountryDatabase open(String location, PolicyContext context) {
		Reader reader;
		boolean useful;
		try (InputStream in = context.resource(location).getInputStream()) {
			reader = new Reader(in, new CHMCache());
			useful = hasCountries(reader);
		}
		catch (IOException | InvalidNetworkException | RuntimeException ex) {
			throw context.fault("database",
					"'" + location + "' cannot be read as an unpacked MaxMind .mmdb file: " + ex.getMessage());
		}
		context.onClose(reader);
		context.check(useful, "database", "'" + location + "' names no countries; use a country or city database");
		return new CountryDatabase(reader);
	}

	/** With the wrong kind of database, a deny list would refuse nobody. */
	private static boolean hasCountries(Reader reader) throws IOException, InvalidNetworkException {
		Networks<?> networks = reader.networks(Map.class);
		for (int i = 0; i < RECORDS_SAMPLED && networks.hasNext(); i++) {
			if (!country(networks.next().data()).isEmpty()) {
				return true;
			}
		}
		return false;
	}

	/** The code of the address's country, or empty text. */
	public String countryOf(@Nullable InetAddress address) {
		if (address == null || (address instanceof Inet6Address && this.reader.getMetadata().ipVersion() == 4)) {
			return "";
		}
		try {
			return country(this.reader.get(address, Map.class));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private static String country(@Nullable Object entry) {
		Object code = Json.lookUp(entry, "country.iso_code");
		return Objects.toString((code != null) ? code : Json.lookUp(entry, "country_code"), "");
	}

}
