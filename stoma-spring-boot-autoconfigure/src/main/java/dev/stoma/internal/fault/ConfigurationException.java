package dev.stoma.internal.fault;

import java.util.List;
import java.util.stream.Collectors;

/**
 * The configuration has faults. The message is the whole report.
 */
public final class ConfigurationException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final transient List<Fault> faults;

	public ConfigurationException(List<Fault> faults) {
		super(faults.stream()
			.map((fault) -> "  - " + fault)
			.collect(Collectors.joining(System.lineSeparator(), "The gateway's configuration has " + faults.size()
					+ ((faults.size() == 1) ? " fault:" : " faults:") + System.lineSeparator(), "")));
		this.faults = faults;
	}

	public List<Fault> faults() {
		return this.faults;
	}

}
