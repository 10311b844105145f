package dev.stoma.internal.consumers;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.regex.Pattern;

import dev.stoma.internal.support.Digests;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

/** Checks the options of one consumer, and keeps only the digests of its keys. */
public final class ConsumerReader {

	private static final Pattern SHA_256 = Pattern.compile("[0-9a-f]{64}");

	private final OptionChecks.Faults faults;

	private final List<ApiKey> held;

	private final IntFunction<String> newIds;

	/**
	 * Creates a reader.
	 * @param held the keys that the consumer has. An entry can name one by its id alone,
	 * and all stay if there is no list
	 * @param newIds gives the id of a key that states none, by its index
	 */
	public ConsumerReader(OptionChecks.Faults faults, List<ApiKey> held, IntFunction<String> newIds) {
		this.faults = faults;
		this.held = held;
		this.newIds = newIds;
	}

	/** After a fault the result must not be served. */
	public ApiConsumer read(String name, ConsumerOptions options) {
		this.faults.check(Names.isValid(name), "", Names.RULE);
		this.faults.check(options.roles.stream().noneMatch(String::isBlank), "roles", "A role must not be empty");
		return new ApiConsumer(name, (options.plan != null) ? options.plan.strip() : null,
				options.roles.stream().map(String::strip).distinct().toList(), options.metadata, options.enabled,
				(options.keys != null) ? keys(options.keys) : this.held, subjects(options.subjects), 0);
	}

	/**
	 * A date, which is taken as its start in UTC, or a time with its offset. Null after a
	 * fault.
	 */
	public static @Nullable Instant time(OptionChecks.Faults faults, String option, @Nullable String text) {
		if (text == null) {
			return null;
		}
		String time = text.strip();
		try {
			OffsetDateTime parsed = time.contains("T") ? OffsetDateTime.parse(time)
					: LocalDate.parse(time).atStartOfDay().atOffset(ZoneOffset.UTC);
			return faults.check(parsed.getYear() >= 0 && parsed.getYear() <= 9999, option, "Give a year of four digits")
					? parsed.toInstant() : null;
		}
		catch (DateTimeException ex) {
			faults.check(false, option,
					"Give a date or a time with its offset, as in 2030-01-31 or 2030-01-31T12:00:00Z");
			return null;
		}
	}

	private List<ApiKey> keys(List<ConsumerOptions.Key> entries) {
		List<ApiKey> keys = new ArrayList<>();
		Set<String> ids = new HashSet<>();
		Set<String> digests = new HashSet<>();
		for (int i = 0; i < entries.size(); i++) {
			String option = "keys[" + i + "]";
			ApiKey key = key(entries.get(i), i, option);
			if (key != null && this.faults.check(digests.add(key.sha256()), option, "An earlier entry has the same key")
					&& this.faults.check(ids.add(key.id()), option + ".id", "An earlier entry has the same id")) {
				keys.add(key);
			}
		}
		return List.copyOf(keys);
	}

	private @Nullable ApiKey key(ConsumerOptions.Key entry, int index, String option) {
		String digest = digest(entry, option);
		if (digest == null) {
			return null;
		}
		ApiKey known = this.held.stream().filter((key) -> key.sha256().equals(digest)).findFirst().orElse(null);
		String id = (entry.id != null) ? entry.id : (known != null) ? known.id() : this.newIds.apply(index);
		this.faults.check(Names.isValid(id), option + ".id", Names.RULE);
		Instant created = time(this.faults, option + ".created", entry.created);
		return new ApiKey(id, digest, (created == null && known != null) ? known.created() : created,
				time(this.faults, option + ".expires", entry.expires));
	}

	private @Nullable String digest(ConsumerOptions.Key entry, String option) {
		if (entry.key != null && entry.sha256 == null) {
			String text = entry.key.strip();
			// Ids are listed openly.
			this.faults.check(this.held.stream().noneMatch((key) -> key.id().equals(text)), option,
					"This is the id of a key, and would become a key itself. To keep that key, write {id: ...}");
			return this.faults.check(!entry.key.isBlank(), option, "The key is empty")
					? Digests.sha256Hex(entry.key.strip()) : null;
		}
		if (entry.sha256 != null && entry.key == null) {
			String digest = entry.sha256.strip().toLowerCase(Locale.ROOT);
			return this.faults.check(SHA_256.matcher(digest).matches(), option + ".sha256",
					"Must be 64 hexadecimal digits. Make them with: printf %s \"$VALUE\" | sha256sum") ? digest : null;
		}
		String digest = (entry.key != null) ? null
				: this.held.stream()
					.filter((key) -> key.id().equals(entry.id))
					.map(ApiKey::sha256)
					.findFirst()
					.orElse(null);
		this.faults.check(digest != null, option,
				(entry.key == null && entry.id != null)
						? "The consumer has no key with this id. Remove the entry, or give its key or sha256"
						: "Give exactly one of key, sha256");
		return digest;
	}

	private List<ConsumerSubject> subjects(List<ConsumerOptions.SubjectOptions> entries) {
		List<ConsumerSubject> subjects = new ArrayList<>();
		for (int i = 0; i < entries.size(); i++) {
			ConsumerOptions.SubjectOptions entry = entries.get(i);
			String option = "subjects[" + i + "]";
			String issuer = Objects.requireNonNullElse(entry.issuer, "").strip();
			String subject = Objects.requireNonNullElse(entry.subject, "").strip();
			if (entry.certificate != null && issuer.isEmpty() && subject.isEmpty()) {
				String fingerprint = entry.certificate.strip().replace(":", "").toLowerCase(Locale.ROOT);
				this.faults.check(SHA_256.matcher(fingerprint).matches(), option + ".certificate",
						"Give the SHA-256 fingerprint in hexadecimal, as from: openssl x509 -noout -fingerprint -sha256");
				subjects.add(new ConsumerSubject(null, fingerprint));
			}
			else {
				this.faults.check(entry.certificate == null && !issuer.isEmpty() && !subject.isEmpty(), option,
						"Give both issuer and subject, or certificate alone");
				subjects.add(new ConsumerSubject(issuer, subject));
			}
		}
		return List.copyOf(subjects);
	}

}
