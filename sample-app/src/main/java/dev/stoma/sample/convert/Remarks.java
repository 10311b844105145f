package dev.stoma.sample.convert;

import java.util.LinkedHashSet;
import java.util.Set;

/** The remarks on one route or one document. */
final class Remarks {

	private final String subject;

	private final Set<Remark> all = new LinkedHashSet<>();

	Remarks(String subject) {
		this.subject = subject;
	}

	/** Something was converted, with a difference. */
	void note(String text) {
		this.all.add(new Remark(this.subject, text, false));
	}

	/** Something was left out. */
	void gap(String text) {
		this.all.add(new Remark(this.subject, text, true));
	}

	Set<Remark> all() {
		return this.all;
	}

}
