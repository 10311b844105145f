package dev.stoma.internal.management.database;

import java.sql.SQLException;
import java.util.List;

import dev.stoma.internal.consumers.QuotaUsage;
import dev.stoma.internal.consumers.Quotas;

/**
 * Shares quota counts through the database. One row holds all the counts that changed in
 * a second, since a row for each consumer would cost more than its request did. Now and
 * then the log is replaced by its totals. One thread at a time may use it.
 * <p>
 * A line is a consumer's name, then the end and the count of each period. It leaves out
 * the ends if the line before it in the row has the same.
 */
public final class UsageLog {

	private static final int LINES_IN_A_ROW = 2000;

	private static final int USUAL_LENGTH_OF_COUNTS = 16;

	private static final int ROWS_AT_ONCE = 50;

	private static final int MAX_ROWS = 600;

	private static final int MIN_LINES_TO_COMPACT = 50_000;

	private final Database database;

	private final Quotas quotas;

	private long lastEntry;

	private long rows;

	private long lines;

	private long linesInTotals;

	public UsageLog(Database database, Quotas quotas) {
		this.database = database;
		this.quotas = quotas;
	}

	/** Takes on the counts of other gateways, and saves this one's. */
	public void exchange() {
		this.database.run((sql) -> {
			read(sql);
			if (this.quotas.hasUnsaved()) {
				save(sql);
			}
			if (this.rows > MAX_ROWS + this.linesInTotals / LINES_IN_A_ROW
					|| this.lines > Math.max(MIN_LINES_TO_COMPACT, 5 * this.linesInTotals)) {
				compact(sql);
			}
			return true;
		});
	}

	private void read(Sql sql) throws SQLException {
		List<Row> batch;
		do {
			batch = sql.list("select entry, counts from stoma_usage where entry > ? order by entry limit ?",
					(row) -> new Row(row.getLong(1), row.getString(2)), this.lastEntry, ROWS_AT_ONCE);
			for (Row row : batch) {
				adopt(row);
				this.lastEntry = row.entry;
				this.rows++;
			}
		}
		while (batch.size() == ROWS_AT_ONCE);
	}

	private void adopt(Row row) {
		QuotaUsage usage = null;
		for (String line : row.counts.lines().toList()) {
			String[] words = line.split(" ", -1);
			usage = QuotaUsage.parseAfter(usage, words);
			this.quotas.adopt(words[0], usage);
			this.lines++;
		}
	}

	/** A line is a total, so the writer must have read every line before it. */
	private void lockAndRead(Sql sql) throws SQLException {
		sql.lock("usage");
		long latest = sql.list("select coalesce(max(entry), 0) from stoma_usage", (row) -> row.getLong(1)).get(0);
		if (latest < this.lastEntry) {
			// The database was put back from a backup. What this gateway knows is newer.
			this.lastEntry = latest;
			this.rows = Integer.MAX_VALUE;
		}
		read(sql);
	}

	private void save(Sql sql) throws SQLException {
		lockAndRead(sql);
		this.quotas.save((changed) -> {
			long last = append(sql, changed);
			sql.commit();
			this.rows += last - this.lastEntry;
			this.lines += changed.size();
			this.lastEntry = last;
		});
	}

	private void compact(Sql sql) throws SQLException {
		lockAndRead(sql);
		List<Quotas.Count> totals = this.quotas.saved();
		long last = append(sql, totals);
		sql.update("delete from stoma_usage where entry <= ?", this.lastEntry);
		sql.commit();
		this.rows = last - this.lastEntry;
		this.lines = totals.size();
		this.linesInTotals = totals.size();
		this.lastEntry = last;
	}

	/**
	 * Adds at least one row, so that the numbering goes on, and gives the last one's
	 * number.
	 */
	private long append(Sql sql, List<Quotas.Count> counts) throws SQLException {
		long entry = this.lastEntry;
		int from = 0;
		do {
			List<Quotas.Count> part = counts.subList(from, Math.min(counts.size(), from + LINES_IN_A_ROW));
			sql.update("insert into stoma_usage (entry, counts) values (?, ?)", ++entry, lines(part));
			from += LINES_IN_A_ROW;
		}
		while (from < counts.size());
		return entry;
	}

	private static String lines(List<Quotas.Count> counts) {
		// This short loop also lets the processor fetch many names from memory at once.
		int length = 0;
		for (Quotas.Count count : counts) {
			length += count.consumer().length() + USUAL_LENGTH_OF_COUNTS;
		}
		StringBuilder text = new StringBuilder(length);
		QuotaUsage before = null;
		for (Quotas.Count count : counts) {
			count.usage().appendAfter(before, text.append(count.consumer())).append('\n');
			before = count.usage();
		}
		return text.toString();
	}

	private record Row(long entry, String counts) {
	}

}
