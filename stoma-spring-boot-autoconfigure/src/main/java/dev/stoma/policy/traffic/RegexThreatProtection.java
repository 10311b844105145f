package dev.stoma.policy.traffic;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.common.InspectedTypes;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.threat.RegexThreatProtectionHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code regex-threat-protection} policy: refuses requests that contain a pattern,
 * raw or decoded. Patterns are RE2, which matches in linear time.
 */
@WithoutMdc
public final class RegexThreatProtection extends PolicySpec {

	/** What to look for. The first that matches decides the message. */
	private List<Entry> patterns = new ArrayList<>();

	/** Any of i (ignore case), m (anchors match at lines) and s (dot matches newline). */
	private String flags = "i";

	/** The media types of the bodies that are scanned. */
	private List<String> contentTypes = List.of("application/json", "application/*+json", "text/plain",
			"application/x-www-form-urlencoded");

	/** The most of a body that is scanned. */
	private DataSize maxBodySize = DataSize.ofKilobytes(64);

	/** What becomes of a larger body. */
	private OnOversize onOversize = OnOversize.REJECT;

	private RegexThreatProtection() {
		super("regex-threat-protection", Priority.GUARD);
	}

	/** A policy that still needs a {@link #pattern}. */
	public static RegexThreatProtection create() {
		return new RegexThreatProtection();
	}

	/** Adds a pattern for these parts of a request; with none, for all. */
	public RegexThreatProtection pattern(String regex, Target... targets) {
		this.patterns.add(new Entry(regex, List.of(targets), null));
		return this;
	}

	/** Adds a pattern, with the message for a request that contains it. */
	public RegexThreatProtection pattern(String regex, String message, Target... targets) {
		this.patterns.add(new Entry(regex, List.of(targets), message));
		return this;
	}

	/** Sets the flags of all patterns: any of {@code i}, {@code m} and {@code s}. */
	public RegexThreatProtection flags(String flags) {
		this.flags = flags;
		return this;
	}

	/** Sets the media types of the bodies that are scanned. */
	public RegexThreatProtection contentTypes(String... types) {
		this.contentTypes = List.of(types);
		return this;
	}

	/** Sets the most of a body that is scanned. */
	public RegexThreatProtection maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return this;
	}

	/** Sets what becomes of a larger body. */
	public RegexThreatProtection onOversize(OnOversize onOversize) {
		this.onOversize = onOversize;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(!this.patterns.isEmpty(), "patterns", "List at least one pattern");
		context.check(this.flags.trim().matches("[ims]*"), "flags", "Use only the letters i, m and s");
		List<RegexThreatProtectionHandler.Threat> threats = new ArrayList<>();
		for (int i = 0; i < this.patterns.size(); i++) {
			Entry entry = this.patterns.get(i);
			String option = "patterns[" + i + "]";
			List<Target> targets = entry.targets().isEmpty() ? List.of(Target.values()) : entry.targets();
			Pattern pattern = TrafficOptionChecks.attempt(option + ".regex", context, () -> compile(entry.regex()));
			if (pattern != null) {
				threats.add(new RegexThreatProtectionHandler.Threat(pattern,
						EnumSet.copyOf(targets.stream()
							.map((target) -> RegexThreatProtectionHandler.RequestPart.valueOf(target.name()))
							.toList()),
						Objects.requireNonNullElse(entry.message(), "The request has content that is not allowed")));
			}
		}
		return new RegexThreatProtectionHandler(threats, new InspectedTypes(this.contentTypes, context),
				OptionChecks.bufferSize(context::check, "max-body-size", this.maxBodySize),
				this.onOversize == OnOversize.SCAN_PREFIX);
	}

	private Pattern compile(@Nullable String regex) {
		if (regex == null || regex.isEmpty()) {
			throw new IllegalArgumentException("Give a regular expression");
		}
		try {
			return Pattern.compile(regex,
					flag("i", Pattern.CASE_INSENSITIVE) | flag("m", Pattern.MULTILINE) | flag("s", Pattern.DOTALL));
		}
		catch (PatternSyntaxException ex) {
			throw new IllegalArgumentException("'" + regex + "' is not an RE2 regular expression, which has no "
					+ "look-around or back-references: " + ex.getDescription());
		}
	}

	private int flag(String letter, int bit) {
		return this.flags.contains(letter) ? bit : 0;
	}

	/** A part of a request. */
	public enum Target {

		/** The path. */
		PATH,

		/** The query, as one text. */
		QUERY,

		/** Each header value that the client sent. */
		HEADERS,

		/** The body, if its type is scanned. */
		BODY

	}

	/** What becomes of a body that is too large to scan whole. */
	public enum OnOversize {

		/** It gets 413 {@code body_too_large}. */
		REJECT,

		/** Its start is scanned, and the rest passes unseen. */
		SCAN_PREFIX

	}

	/**
	 * One pattern.
	 *
	 * @param regex the RE2 pattern
	 * @param targets the parts of the request in which to look for it
	 * @param message the message of a refusal
	 */
	private record Entry(@Nullable String regex, List<Target> targets, @Nullable String message) {
	}

}
