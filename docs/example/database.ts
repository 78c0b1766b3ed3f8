export interface Connection {
  query(sql: string): Promise<unknown[]>;
  close(): Promise<void>;
}

export class Database {
  private connection: Connection | undefined;

  constructor(private readonly connect: () => Promise<Connection>) {}

  get isConnected(): boolean {
    return this.connection !== undefined;
  }

  async query(sql: string): Promise<unknown[]> {
    if (!this.connection) {
      this.connection = await this.connect();
    }
    return this.connection.query(sql);
  }
}
